from tests import factories


def codes(*arguments, **surroundings):
    """The J0107 codes of a decision. An empty set means that it was accepted."""
    decision = factories.decision(*arguments, **surroundings)
    found = {reason.code for reason in decision.findings.reasons}
    assert decision.verdict == ("rejected" if found else "accepted")
    assert not (found and (decision.after or decision.messages))
    return found


def warnings(*arguments, **surroundings):
    decision = factories.decision(*arguments, **surroundings)
    assert decision.verdict == "accepted"
    return {warning.rule: warning.message for warning in decision.findings.warnings}
