"""Tables 13 and 15 of Jiménez 2009, and its Basel II figures, in euros."""

from page import EXAMPLES, Table, beside

import graphrisk as gr

LEVELS = ("0.9", "0.95", "0.99")
# The expected loss and VaR 99.9% of table 13, then VaR at LEVELS from table 15.
PRINTED = {
    "EF": (99_712, 148_562, 113_900, 118_892, 129_936),
    "EPWS": (99_405, 1_872_927, 207_127, 292_606, 639_607),
    "CPBP": (71_459, 3_294_608, 156_611, 255_852, 793_335),
    "DPA": (201_766, 268_319, 224_311, 231_727, 247_005),
    "BDSF": (17_473, 26_221, 20_315, 21_277, 23_295),
    "EDPM": (528_987, 604_115, 555_061, 563_887, 580_744),
    "Total": (1_018_804, 6_214_756, 1_120_716, 1_228_392, 2_515_510),
}
BASEL = {"bia": 64_897_000, "tsa": 51_917_000}


def tables() -> dict[str, Table]:
    results = gr.run(EXAMPLES / "retail_bank", engine="exact")
    ours = results["lda"]["matrix"]["retail_banking"] | {"Total": results["lda"]["gross"]}
    capital, lower = [], []
    for name, (mean, var, *others) in PRINTED.items():
        figures = ours[name]
        capital.append([name, *beside(mean, figures["expected_loss"]), *beside(var, figures["var"]["0.999"])])
        pairs = zip(others, LEVELS, strict=True)
        lower.append([name, *(text for value, level in pairs for text in beside(value, figures["var"][level]))])
    basel = [[name.upper(), *beside(value, results["basel"][name])] for name, value in BASEL.items()]
    heads = [text for level in ("90%", "95%", "99%") for text in (f"VaR {level}", "Ours", "Gap")]
    return {
        "jimenez-13": Table(["Table 13", "Mean", "Ours", "Gap", "VaR 99.9%", "Ours", "Gap"], capital),
        "jimenez-15": Table(["Table 15", *heads], lower),
        "jimenez-basel": Table(["Section 5.2", "Capital", "Ours", "Gap"], basel),
    }
