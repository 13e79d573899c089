"""The paper's claims and tables."""

from collections.abc import Iterator

from feederlab.analysis.claims import FAILS, HOLDS, UNDECIDED, judge_claims, tested_claims
from feederlab.analysis.paper import difference_from_paper
from feederlab.report.analysis import Analysis
from feederlab.report.findings.best_of_both import aliases
from feederlab.report.findings.phrases import Finding, sentences
from feederlab.report.wording import shown
from feederlab.support.words import counted, listed


def on_paper(analysis: Analysis) -> Iterator[Finding]:
    if analysis.claim_parts.empty:
        return
    claims, told = judge_claims(analysis.claim_parts), []
    claims = claims[claims["claim"].isin(tested_claims(analysis.claim_parts))]
    for verdict, words in (
        (HOLDS, "Holds"),
        (FAILS, "Does not hold"),
        (UNDECIDED, "Cannot tell"),
    ):
        if numbers := claims.loc[claims["verdict"] == verdict, "claim"].tolist():
            told.append(f"{words}: {listed(list(map(str, numbers)), 7)}.")
    decided = (claims["verdict"] != UNDECIDED).sum()
    if decided:
        yield Finding(
            "paper",
            f"The study decides {decided} of the paper's 7 claims.",
            sentences(*told, aliases(analysis)),
        )
    if analysis.paper_tables:
        table = difference_from_paper(analysis.paper_curves).set_index("quantity")
        apart = table["mean_absolute_difference"].map(lambda value: shown("ours", value))
        if table["sizes"].all():
            sizes = counted(table["sizes"].iloc[0], "size")
            yield Finding(
                "paper",
                f"mu2p's lengths are {apart['length']} % from the paper's tables.",
                f"That is the mean absolute difference over {sizes}."
                f" For M* it is {apart['m_star']}, for iterations {apart['iterations']} % and for "
                f"violations {apart['violations']} points.",
            )
