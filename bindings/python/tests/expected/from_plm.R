# Writes plm.csv: what plm gives on the four public panels. Run by expected/write.py, which passes their folder.
suppressMessages(library(plm))
folder <- commandArgs(trailingOnly = TRUE)[1]
rows <- list()

for (name in c("grunfeld", "produc", "empluk", "crime_west")) {
  data <- utils::read.csv(file.path(folder, paste0(name, ".csv")))
  formula <- stats::reformulate(names(data)[-(1:3)], names(data)[3])
  panel <- pdata.frame(data, names(data)[1:2])
  balanced <- is.pbalanced(panel)
  add <- function(model, quantity, value) {
    terms <- if (grepl("^(estimate|se_)", quantity)) sub("(Intercept)", "Intercept", names(value), fixed = TRUE) else ""
    rows[[length(rows) + 1]] <<- data.frame(data = name, model, quantity, term = terms, value = sprintf("%.12g", value))
  }
  fits <- list(
    within = plm(formula, panel), twoways = plm(formula, panel, effect = "twoways"),
    pooled = plm(formula, panel, model = "pooling"), time = plm(formula, panel, effect = "time")
  )

  dependence <- c(lm = "lm", lm_scaled = "sclm", lm_bc = "bcsclm", cd = "cd", rho = "rho", abs_rho = "absrho")
  for (id in names(dependence)) {
    for (model in c("within", "twoways", if (id != "lm_bc") "pooled")) {
      add(model, id, pcdtest(fits[[model]], dependence[[id]])$statistic)
    }
    if (id != "lm_bc" && name != "crime_west") {
      add("heterogeneous", id, pcdtest(formula, panel, test = dependence[[id]])$statistic)
    }
  }

  effects <- c(individual = "individual", time = "time", joint = "twoways")
  for (type in c("bp", "honda")) {
    for (id in names(effects)) add("any", paste0(type, "_", id), plmtest(fits$pooled, effects[[id]], type)$statistic)
  }
  add("any", "king_wu", plmtest(fits$pooled, "twoways", "kw")$statistic)
  add("any", "ghm", plmtest(fits$pooled, "twoways", "ghm")$statistic)
  add("any", "bsy", pbsytest(fits$pooled, test = "re", re.normal = FALSE)$statistic)
  add("any", "bsy_one_sided", pbsytest(fits$pooled, test = "re")$statistic)
  nested <- list(
    f_individual = c("twoways", "time"), f_time = c("twoways", "within"), f_joint = c("twoways", "pooled"),
    f_individual_oneway = c("within", "pooled"), f_time_oneway = c("time", "pooled")
  )
  for (id in names(nested)) add("any", id, pFtest(fits[[nested[[id]][1]]], fits[[nested[[id]][2]]])$statistic)
  if (name == "crime_west") next

  fits$random <- plm(formula, panel, model = "random")
  for (model in names(fits)) {
    fit <- fits[[model]]
    add(model, "estimate", coef(fit))
    covariances <- list(
      classical = vcov(fit), unit = vcovHC(fit), time = vcovHC(fit, cluster = "time"), twoway = vcovDC(fit),
      driscoll_kraay = vcovSCC(fit, maxlag = floor(4 * (pdim(panel)$nT$T / 100)^(2 / 9)))
    )
    for (se in names(covariances)) add(model, paste0("se_", se), sqrt(diag(covariances[[se]])))
  }
  add("fd", "estimate", coef(plm(formula, panel, model = "fd")))
  add("random", "cd", pcdtest(fits$random)$statistic)
  add("any", "hausman", phtest(fits$within, fits$random)$statistic)
  add("any", "wooldridge_effects", pwtest(fits$pooled)$statistic)
  add("any", "wooldridge_serial", pwfdtest(formula, panel, h0 = "fe")$statistic)
  add("within", "durbin_watson", pbnftest(fits$within)$statistic)
  if (!balanced) next

  add("any", "bsy_serial", pbsytest(fits$pooled, test = "ar")$statistic)
  add("any", "f_slopes", pooltest(formula, panel, model = "within")$statistic)
  groups <- list(
    heterogeneous = pmg(formula, panel), cce = pcce(formula, panel), cce_pooled = pcce(formula, panel, model = "p")
  )
  for (model in names(groups)) {
    add(model, "estimate", coef(groups[[model]]))
    add(model, "se_mean_group", sqrt(diag(vcov(groups[[model]]))))
  }
  for (type in c("drift", "trend")) {
    add("series", paste0("cips_", type), suppressWarnings(cipstest(panel[[3]], 1, type, "cmg"))$statistic)
  }
}

utils::write.csv(do.call(rbind, rows), stdout(), row.names = FALSE, quote = FALSE)
