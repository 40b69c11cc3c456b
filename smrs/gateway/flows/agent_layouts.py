"""The flows with agents, the DCC and the Green Deal database. Layouts: DTC 15.4."""

from smrs.gateway.flows.layout import SENT_BY_US, Flow, Group, When

D0023 = Flow(
    "D0023",
    "001",
    "Failed Instructions",
    "A>P B>P",
    Group(
        "MSH",
        "1-*",
        "Metering System Header",
        "J0083/J0189 J0328",
        Group(
            "INH",
            "1-*",
            "Instruction Header",
            "J1100",
            Group("INR", "0-*", "Instructions Reasons for Failure", "J1361 J1101"),
        ),
    ),
)

D0170 = Flow(
    "D0170",
    "001",
    "Request for Metering System Related Details",
    "P>4 P>C P>D P>M P>X",
    Group(
        "350",
        "1-*",
        "Request Details",
        "J0028 J0007 J0012? J0926? J0927?",
        Group("351", "1-*", "MPAN Cores", "J0003"),
    ),
)

D0209_REFRESH = Flow(
    "D0209",
    "001",
    "Instruction(s) to Non Half Hourly or Half Hourly Data Aggregator",
    "P>A P>B",
    Group("ZPI", "1", "Instruction File Additional Header", "J0330"),
    Group(
        "ZIN",
        "1",
        "Instruction Header",
        "J0109 J1109 J0083- J1094 J1095",
        Group("ISD", "1", "Significant Date", "J0328"),
        Group(
            "MSH",
            "0-*",
            "Metering System Header",
            "J0083",
            Group("SUP", "0-*", "Supplier Registration", "J0049 J0084"),
            Group("DAA", "0-*", "Data Aggregator Appointment", "J0049 J0334 J0340?"),
            Group("DCA", "0-*", "Data Collector Appointment", "J0049 J0219 J0205"),
            Group(
                "PSS",
                "0-*",
                "Profile Class/Standard Settlement Configuration",
                "J0049 J1562 J0071 J0076",
            ),
            Group("MCL", "0-*", "Measurement Class", "J0049 J1563 J0082"),
            Group("EST", "0-*", "Energisation Status", "J0049 J1564 J1099"),
            Group("LLF", "0-*", "Line Loss Factor Class", "J0658 J0189 J0147"),
            Group("GGP", "0-*", "GSP Group", "J0306 J0066"),
        ),
    ),
)

D0209 = Flow(
    "D0209",
    "001",
    "Instruction(s) to Non Half Hourly or Half Hourly Data Aggregator",
    "P>A P>B",
    Group("ZPI", "1", "Instruction File Additional Header", "J0330"),
    Group(
        "ZIN",
        "1-*",
        "Instruction Number",
        "J0109 J1109 J0083 J1094- J1095-",
        Group(
            "ISD",
            "1",
            "Significant Date",
            "J0328",
            Group("SUP", "0-*", "Supplier Registration", "J0049 J0084"),
            Group("DAA", "0-*", "Data Aggregation Appointment", "J0049 J0334 J0340?"),
            Group("DCA", "0-*", "Data Collector Appointment", "J0049 J0219 J0205"),
            Group(
                "PSS",
                "0-*",
                "Profile Class/Standard Settlement Configuration",
                "J0049 J1562 J0071 J0076",
            ),
            Group("MCL", "0-*", "Measurement Class", "J0049 J1563 J0082"),
            Group("EST", "0-*", "Energisation Status", "J0049 J1564 J1099"),
            Group("LLF", "0-*", "Line Loss Factor Class", "J0658 J0189 J0147"),
            Group("GGP", "0-*", "GSP Group", "J0306 J0066"),
        ),
    ),
    alternative=(When("J1109", ("NH08", "HH08")), D0209_REFRESH),
)

D0304 = Flow(
    "D0304",
    "001",
    "Notification of Meter Asset Provider",
    "M>P P>M",
    Group(
        "77C",
        "1",
        "New MAP Details",
        "J1677 J1682",
        Group(
            "78C",
            "1-*",
            "MPAN Cores",
            "J0003 J0012? J0048? J0274? J0275?",
            Group(
                "79C",
                "1-*",
                "Meter Details",
                "J0004 J0410 J0716?",
                Group("80C", "0-*", "Associated Equipment Details", "J1678 J1679"),
            ),
            Group("72M", "1-*", "MPAS Response", "J2255", when=SENT_BY_US),
        ),
    ),
)

D0312 = Flow(
    "D0312",
    "003",
    "Notification of Meter Information to MPAS",
    "M>P P>M P>X",
    Group(
        "11D",
        "1-*",
        "MPAN Core",
        "J0003",
        Group("12D", "0-*", "Meter Info Group", "J0004 J0483 J1677 J0848 J0419? J2312? J2313?"),
        Group("13D", "0-*", "Meters Removed", "J0004 J1269 J1677 J2312?"),
        Group(
            "76M",
            "1",
            "Sending Meter Operator",
            "J0178",
            Group("77M", "1-*", "Response", "J2256", when=SENT_BY_US),
            when=SENT_BY_US,
        ),
    ),
)

D0324 = Flow(
    "D0324",
    "001",
    "Advise Green Deal Active at MPAN",
    "Z>P",
    Group(
        "03H",
        "1-*",
        "Green Deal MPAN Instruction",
        "J1813 J1809",
        Group("04H", "1", "GD MPAN Dates", "J1787? J1788?"),
    ),
)

D0340 = Flow(
    "D0340",
    "001",
    "MPAS Response to GDCC",
    "P>Z",
    Group(
        "42H",
        "1-*",
        "GDCC MPAN Green Deal Plan Data",
        "J1809 J1813",
        Group("43H", "1-*", "GD Party Response Codes", "J1812"),
    ),
)

D0350 = Flow(
    "D0350",
    "001",
    "Notification of DCC Services at Metering Point",
    "Z>P",
    Group(
        "81H",
        "1",
        "File Sequence Number",
        "J0330",
        Group("82H", "0-*", "DCC data for MPAS", "J0109 J0723 J0003 J1833 J1834 J0084"),
    ),
)

D0351 = Flow(
    "D0351",
    "001",
    "Rejection of Update to DCC Service Flag",
    "P>Z",
    Group(
        "83H",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "84H",
            "1-*",
            "Rejection Details",
            "J0109 J0723 J1017 J0003? J0821 J1833? J1834? J0084?",
            Group("85H", "1-*", "Rejection Reason(s)", "J0107"),
        ),
    ),
)
