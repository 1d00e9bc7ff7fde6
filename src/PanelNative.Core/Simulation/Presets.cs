namespace PanelNative.Simulation;

/// <summary>Each paper's settings. They are only defaults: any part can be changed in any design.</summary>
internal static class Presets
{
    public static readonly string[] Names =
    [
        "li_yao",
        "huang_li_yao",
        "baltagi_feng_kao",
        "baltagi_kao_peng",
        "wu_li",
        "persistent",
        "custom",
    ];

    /// <summary>Some defaults follow from other settings, as they do in the papers.</summary>
    public static (Settings Defaults, string[] Tests) Of(string design, Settings given)
    {
        bool independent = (given.Text("dependence") ?? (given.Has("h") ? "dense" : "none")) == "none";
        Settings Degrees(int t, int chiSquared) =>
            given.Text("errors") switch
            {
                "t" => Settings.Of(("df", t)),
                "chi2" => Settings.Of(("df", chiSquared)),
                _ => Settings.None,
            };

        Settings baltagi = Settings.Of(
            ("n", 50),
            ("T", 20),
            ("covariates", "correlated"),
            ("sigma_mu", 0.5),
            ("variance", 0.5)
        );
        return design switch
        {
            "li_yao" => (
                Settings.Of(("n", 100), ("T", 100), ("variances", independent ? "chi2" : "equal")).Over(Degrees(7, 5)),
                ["lm_e", "pet", "lm_adj", "cd"]
            ),
            "huang_li_yao" => (
                HuangLiYao(given.Integer("dgp", 1, 1, 4))
                    .Over(Settings.Of(("n", 50), ("T", 50), ("variances", independent ? "chi2_sd" : "equal")))
                    .Over(Degrees(10, 5)),
                ["rlm", "pet", "lm_adj", "cd"]
            ),
            "baltagi_feng_kao" => (
                (
                    given.Has("xi")
                        ? Settings.Of(("k", 1), ("sigma_mu", 1), ("variance", 1), ("variances", "chi2"))
                        : Settings.None
                )
                    .Over(baltagi)
                    .Over(Degrees(5, 1)),
                ["lm_bc", "lm_adj", "cd", "john"]
            ),
            "baltagi_kao_peng" => (baltagi.Over(Degrees(7, 5)), ["ju", "john"]),
            "wu_li" => (
                Settings
                    .Of(
                        ("n", 100),
                        ("T", 10),
                        ("k", 3),
                        ("covariates", "independent"),
                        ("sigma_mu", 0),
                        ("model", "twoways")
                    )
                    .Over(Degrees(5, 1)),
                ["wu_li_individual", "f_individual", "bcl_individual", "wu_li_time", "f_time", "bcl_time"]
            ),
            "persistent" => (
                Settings
                    .Of(("n", 46), ("T", 30), ("errors", "t"), ("variances", "lognormal"), ("burn_in", 30))
                    .Over(
                        given.Has("ar") || given.Has("ar_max") ? Settings.None : Settings.Of(("ar", 0.6), ("ar_max", 1))
                    )
                    .Over((given.Text("errors") ?? "t") == "t" ? Settings.Of(("df", 6)) : Settings.None),
                ["verdict", "lm_split", "cd"]
            ),
            "custom" => (Settings.Of(("n", 100), ("T", 50)), ["verdict", "lm_split", "pet", "cd"]),
            _ => throw Phrase.Unknown("design", design, Names),
        };
    }

    private static Settings HuangLiYao(int process) =>
        process switch
        {
            1 => Settings.Of(("slopes", "heterogeneous")),
            2 => Settings.Of(("slopes", "heterogeneous"), ("k", 3), ("covariates", "feedback")),
            3 => Settings.None,
            _ => Settings.Of(("k", 1), ("roots", "stationary")),
        };
}
