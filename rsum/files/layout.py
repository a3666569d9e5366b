"""The names of the challenge's files, columns and parameters, and how it spells times."""

from rsum.instance import DAY

COLUMNS = {
    table: tuple(header.split())
    for table, header in {
        "arrivals": "idArrival arrTrain arrTime arrSeq jointArr linkedDep cat idealDwell maxDwell remDBM remTBM",
        "departures": "idDeparture depTime depSeq jointDep idealDwell maxDwell reqDBM reqTBM",
        "initialTrains": "idTrain category resource remDBM remTBM",
        "trainCategories": "idCategory length catGroup maxDBM maxTBM maintTimeD maintTimeT",
        "arrDepSequences": "sequence trackGroup rankInSequence",
        "jointArrDep": "idJointArr/Dep arr/dep positionInSequence",
        "prefPlat": "arr/dep platform",
        "compCatDep": "departure compatibleCategory",
        "compCatRes": "resource compatibleCategory",
        "reuses": "arrival departure",
        "gates": "resource side index neighborGateResource neighborGateSide neighborGateIndex",
        "platforms": "idPlatform length",
        "singleTracks": "idSingleTrack length capa",
        "facilities": "idFacility type length",
        "yards": "idYard capa",
        "trackGroups": "idTrackGroup trTime hwTime",
        "imposedConsumptions": "resource beg end nb originGate destinationGate entranceTime",
        "parameters": "parameterName value",
    }.items()
}
DECIMAL_COLUMNS = {"remDBM", "reqDBM", "maxDBM", "length", "value"}

DURATIONS = {
    "junTime": "jun_time",
    "disjTime": "disj_time",
    "revTime": "rev_time",
    "minAsbTime": "min_asb_time",
    "minResTime": "min_res_time",
    "maxDwellTime": "max_dwell_time",
}
COSTS = {
    "junCost": "jun_cost",
    "disjCost": "disj_cost",
    "remDCost": "rem_d_cost",
    "remTCost": "rem_t_cost",
    "platAsgCost": "plat_asg_cost",
    "dwellCost": "dwell_cost",
    "reuseCost": "reuse_cost",
    "uncovCost": "uncov_cost",
}
COUNTS = {"nbDays": "nb_days", "maxMaint": "max_maint"}


def format_duration(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_instant(instant: int) -> str:
    """`d1 05:54:00`."""
    return f"d{instant // DAY + 1} {format_duration(instant % DAY)}"
