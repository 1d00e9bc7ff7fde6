set.seed(1)
cases <- list(
  list(investment, grunfeld),
  list(log(gsp) ~ log(pcap) + log(emp) * unemp, panels$Produc[1:340, ]),
  list(log(emp) ~ log(wage) + log(capital), panels$EmplUK[panels$EmplUK$firm <= 40, ]),
  list(investment, grunfeld[-sample(200, 30), ])
)

test_that("dependence tests equal pcdtest, locally too", {
  twins <- c(cd = "cd", lm = "lm", lm_scaled = "sclm", lm_bc = "bcsclm", rho = "rho", abs_rho = "absrho")
  for (case in cases) {
    for (effect in c("individual", "twoways")) {
      peer <- plm::plm(case[[1]], case[[2]], effect = effect)
      fit <- panel_fit(case[[1]], case[[2]], names(case[[2]])[1:2], if (effect == "twoways") "twoways")
      expect_equal(coef(fit), coef(peer), tolerance = 1e-8)
      chain <- 1 * (abs(outer(seq_len(fit$n_units), seq_len(fit$n_units), "-")) == 1)
      for (id in names(twins)) {
        expect_equal(statistic(panel_test(fit, id)), statistic(plm::pcdtest(peer, twins[[id]])), tolerance = 1e-8)
        expect_equal(
          statistic(panel_test(fit, id, neighbours = chain)), statistic(plm::pcdtest(peer, twins[[id]], w = chain)),
          tolerance = 1e-8
        )
      }
      expect_equal(
        panel_test(fit, "lm_bc", alternative = "two.sided")$p.value, unname(plm::pcdtest(peer, "bcsclm")$p.value)
      )
    }
    own <- panel_fit(case[[1]], case[[2]], names(case[[2]])[1:2], "heterogeneous")
    expect_equal(cd(own), statistic(plm::pcdtest(case[[1]], case[[2]])), tolerance = 1e-8)
  }
})

test_that("effects tests equal plmtest, pFtest and pbsytest", {
  for (case in cases) {
    model <- function(...) plm::plm(case[[1]], case[[2]], ...)
    pooled <- model(model = "pooling")
    peers <- list(
      honda_individual = plm::plmtest(pooled), honda_time = plm::plmtest(pooled, "time"),
      honda_joint = plm::plmtest(pooled, "twoways"), bp_joint = plm::plmtest(pooled, "twoways", "bp"),
      king_wu = plm::plmtest(pooled, "twoways", "kw"), ghm = plm::plmtest(pooled, "twoways", "ghm"),
      bsy = plm::pbsytest(pooled, test = "re", re.normal = FALSE), bsy_one_sided = plm::pbsytest(pooled, test = "re"),
      f_individual_oneway = plm::pFtest(model(), pooled), f_time = plm::pFtest(model(effect = "twoways"), model()),
      f_joint = plm::pFtest(model(effect = "twoways"), pooled)
    )
    report <- panel_diagnose(pooled, names(peers))
    for (id in names(peers)) {
      expect_equal(statistic(report[[id]]), statistic(peers[[id]]), tolerance = 1e-8, label = id)
      expect_equal(log(report[[id]]$p.value), log(unname(peers[[id]]$p.value[1])), tolerance = 1e-8, label = id)
    }
  }
})

test_that("plm's objects are taken as they are", {
  indexed <- plm::pdata.frame(grunfeld, keys, drop.index = TRUE)
  for (peer in list(
    plm::plm(investment, indexed), plm::plm(investment, indexed, model = "random"),
    plm::plm(investment, indexed, effect = "time"), plm::plm(inv ~ value | capital, indexed),
    plm::plm(inv ~ value - 1, indexed, model = "pooling"), plm::plm(inv ~ plm::lag(value) + log(capital), indexed)
  )) {
    expect_equal(cd(peer), statistic(plm::pcdtest(peer)))
    expect_equal(cd(residuals(peer)), cd(peer))
  }
  expect_equal(cd(inv ~ plm::lag(value) + log(capital), data = indexed), cd(peer))
  expect_equal(cd(indexed$inv), statistic(plm::pcdtest(indexed$inv)))
  expect_error(panel_fit(plm::plm(investment, indexed, model = "between")), "no unit and time index")
})

test_that("time effects, weights and CCE are taken from the model", {
  set.seed(1)
  data <- data.frame(i = rep(1:40, each = 12), t = 1:12, x = rnorm(480), y = rnorm(480))
  data$w <- rlnorm(40)[data$i]
  indexed <- plm::pdata.frame(data, c("i", "t"))
  plm <- plm::plm # pcce and pmg call it by name
  warned <- function(x, ...) "time_effects" %in% panel_test(panel_fit(x, ...), "cd")$warnings$code
  expect_true(warned(plm(y ~ x, indexed, effect = "twoways", weights = w)))
  expect_true(warned(plm(y ~ x + factor(t), indexed, weights = w)))
  expect_true(warned(plm::pcce(y ~ x, indexed)))
  expect_true(warned(plm::pmg(y ~ x, indexed, model = "cmg")))
  expect_false(warned(plm(y ~ x, indexed, weights = w)))
  expect_true(warned(matrix(data$y, 40), time_effects = TRUE))
  expect_error(panel_fit(y ~ x, data, c("i", "t"), time_effects = TRUE), "made elsewhere", class = "panel_error")
})
