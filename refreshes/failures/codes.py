"""What an aggregator means by each Instruction Failure Reason Code (J1361). No Django."""

INFORMATION = frozenset({"N0A", "N0T"})

# A non half hourly code is N, a letter for the fault, and a letter for what it is in.
_SUBJECTS = {
    "A": "aggregator appointment",
    "C": "collector appointment",
    "E": "Energisation Status",
    "G": "GSP Group",
    "L": "LLFC",
    "M": "Measurement Class",
    "P": "Profile Class and SSC",
    "R": "Registration",
    "S": "SSC",
    "X": "Annualised Advance",
    "Y": "EAC",
}
_FAULTS = {
    "2": ("CEGLMPRY", "More than one {} starts by the significant date"),
    "A": ("EMP", "The {} starts after its Registration has ended"),
    "C": ("EMRS", "The {} changes within a meter advance period"),
    "D": ("CEGLMPRY", "More than one {} starts on the same day"),
    "E": ("CEMP", "The {} starts before its Registration does"),
    "F": ("EGMPR", "There is no {} for the first day of consumption"),
    "I": ("EGLMS", "The aggregator does not recognise the {}"),
    "M": ("ACEGLMPRXY", "The {} dates from before the significant date, but is not held"),
    "N": ("EGLMPR", "The {} applies in none of the aggregator's appointments"),
    "O": ("A", "One {} overlaps another"),
    "R": ("ACEMP", "The {} names a Registration that is not known"),
    "S": ("CEGLMP", "There is no {} for the start of the first appointment"),
    "X": ("AX", "The {} ends before it starts"),
    "Z": ("ACEGLMPR", "The instruction leaves out the {} that is held"),
}
_IRREGULAR = {
    "N0A": "For information: the refresh was loaded, but parts of it failed",
    "N0B": "This sender may not send that type of instruction",
    "N0D": "The aggregator's staff discarded it",
    "N0F": "It was discarded when it failed",
    "N0I": "The instruction is not valid",
    "N0S": "A later instruction has replaced it",
    "N0T": "For information: the totals of a refresh",
    "N0W": "The point is another distributor's",
    "N99": "There are too many reasons to list",
    "NAA": "The aggregator appointment outlasts its Registration",
    "NCA": "The aggregator appointment had ended before the significant date",
    "NEA": "The aggregator appointment ends before the significant date",
    "NEB": "The aggregator appointment starts before its Registration does",
    "NEX": "The Annualised Advance ends before the significant date",
    "NIA": "The Profile Class, SSC and GSP Group have no average fraction of yearly consumption",
    "NIC": "The aggregator does not recognise the collector",
    "NIP": "The aggregator does not recognise the Profile Class",
    "NIR": "The aggregator does not recognise the supplier",
    "NIV": "An EAC or Annualised Advance is out of range",
    "NOX": "One meter advance period overlaps another",
    "NTV": "An Annualised Advance repeats a Time Pattern Regime",
    "NTW": "An EAC repeats a Time Pattern Regime",
    "NTX": "A measurement requirement has no Annualised Advance",
    "NTY": "A measurement requirement has no EAC",
    "NUX": "An Annualised Advance has a Time Pattern Regime outside its SSC",
    "NUY": "An EAC has a Time Pattern Regime outside its SSC",
    "NVG": "The GSP Group is not one of the distributor's",
    "NVP": "The aggregator does not recognise the Profile Class and SSC as a pair",
    "NVZ": "The aggregator does not have us as the distributor's SMRA",
    "NZX": "The instruction leaves out a meter advance period that is held",
}

_HH_UNRECOGNISED = {
    "H02": "supplier",
    "H03": "collector",
    "H04": "GSP Group",
    "H05": "LLFC",
    "H06": "Energisation Status",
    "H07": "Measurement Class",
    "H08": "measurement quantity",
    "H27": "distributor",
}
_HH_LEFT_WITHOUT = {
    "H11": "collector",
    "H12": "Measurement Class",
    "H13": "Energisation Status",
    "H14": "measurement quantity",
    "H15": "GSP Group",
    "H16": "LLFC",
}
_HH_NO_REGISTRATION = {
    "H18": "collector appointment",
    "H19": "Measurement Class",
    "H20": "Energisation Status",
    "H21": "measurement quantity",
}
_HH_IRREGULAR = {
    "H01": "The instruction's number does not follow the last one received",
    "H09": "The aggregator does not have us as the SMRA for this point's distributor",
    "H17": "The instruction leaves out an aggregator appointment that is held",
    "H22": "The aggregator does not have us as any distributor's SMRA",
    "H23": "The MPAN is not valid",
    "H24": "The aggregator does not hold the point",
    "H25": "The aggregator is not appointed on the day of the change",
    "H26": "The instruction leaves out the Registration",
}

MEANINGS = {
    **{
        f"N{fault}{subject}": wording.format(_SUBJECTS[subject])
        for fault, (subjects, wording) in _FAULTS.items()
        for subject in subjects
    },
    **{
        code: wording.format(subject)
        for subjects, wording in (
            (_HH_UNRECOGNISED, _FAULTS["I"][1]),
            (_HH_LEFT_WITHOUT, "The point would be left with no {}"),
            (_HH_NO_REGISTRATION, _FAULTS["R"][1]),
        )
        for code, subject in subjects.items()
    },
    **_IRREGULAR,
    **_HH_IRREGULAR,
}


def meaning(code: str) -> str:
    return MEANINGS.get(code, "Not a code that we know: ask the aggregator")
