"""The values of the core's Tuning.cs, for the twins and the studies. tests/test_tuning.py holds the two equal.

They are not read from there, because this suite also runs on installed packages, away from the sources.
"""

import contextlib
from types import SimpleNamespace

tuning = SimpleNamespace(
    SmallestFilteredRoot=0.15,
    LowestRoot=-0.95,
    RootSteps=4,
    FlattestRootSlope=-0.25,
    SmallestRootUpdate=0.03,
    SettledTimeEffects=0.002,
    MostContrastRounds=30,
    SlopeRounds=2,
    AbsorbedByContrast=0.7,
    SmallestCommonRegressorShare=0.005,
    VolatilityLevel=0.005,
    VolatilityLevelBeyondFactor=1 / 3,
    FactorNoiseLevel=0.05,
    MostWeightings=3,
    FadingEchoDecay=0.6,
    PastEchoDecay=0.8,
    NewestShockWeight=0.3,
    VolatileScaleRoots=[0.8, 0.95, 0.5],
    UncaughtLeakShare=0.05,
    UncaughtScaleShare=0.5,
    ToleratedAllowance=0.1,
    SmallestScaleDoubt=1,
    StatisticBeyondDoubt=2,
    DimensionsPerShape=4,
    FewestShapes=3,
    ScaleRounds=8,
    PeriodVariancePrior=0.1,
    FarDecays=[0.8, 0, 0.95, 0.5, -0.5],
    ModelledUnits=50,
    FarSkewnessLoss=4,
    SquareSkewnessLoss=4.5,
    PetSkewness=2.5,
    NoticeableSkewShift=0.1,
    LargestSkewCorrection=2,
    UncaughtSkewShare=0.5,
    SmallestPairInflation=0.5,
    MemoryLagShare=0.75,
    MostMemoryLags=64,
    RankCrowding=1,
    ShortestRankOverlap=12,
    LargestTiedShare=0.25,
    CommonShockWeight=0.44,
    ManyCorrelationsWeight=0.49,
    FewPairsWeight=0.07,
    CleanPanelLevel=0.04,
    CleanPanelShift=0.15,
    FewestForPet=40,
    LargeCorrelation=0.3,
    NotableDissent=0.2,
    StrongDissent=0.02,
    CommonShockShare=0.2,
    LostToWeights=1.2,
    WarningLevel=0.02,
    SignificantScore=2.6,
    HarmfulShift=0.25,
    HarmfulWidening=0.2,
    LargestToleratedSize=0.09,
    SmallestToleratedSize=0.015,
    SmallestHeavyKurtosis=0.1,
    HeavyKurtosisScore=2.5,
    CdStarShapeBound=2,
    SmallTotalsLevel=0.0001,
    LargestSmallTotals=0.8,
    VanishedEigenvalue=1e-08,
    FewestUnitsToInferFit=8,
    SplitDecays=[(0, []), (3, [0.5]), (6, [0.25, 0.75]), (12, [0.1, 0.55, 0.85]), (24, [0, 0.4, 0.75, 0.93])],
    FewestPeriodsForSplitGap=20,
    SplitLeakPastOneDecay=0.25,
    SplitLeakPastSeveralDecays=0.03,
    SplitBendingWhenLong=2e-05,
    SplitBendingWhenShort=25,
    SplitStatisticOverLeak=3,
    SeasonsLevel=0.01,
)


@contextlib.contextmanager
def changed(**values):
    """Gives the twins other values for a while. The library keeps its own."""
    before = {name: getattr(tuning, name) for name in values}
    vars(tuning).update(values)
    try:
        yield
    finally:
        vars(tuning).update(before)
