"""The flows between the service and suppliers. Layouts: DTC 15.4."""

from smrs.gateway.flows.layout import RELATED, SENT_BY_US, Flow, Group, When

D0089 = Flow(
    "D0089",
    "002",
    "Notification from MPAS of Changed Metering Point Details",
    "P>X",
    Group(
        "743",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "201",
            "1-*",
            "Metering Point Change Data",
            "J0109 J0723 J0003 J0821 J0924 J1036? J1037? J1038? J1039? J1040? "
            "J1041? J1042? J1043? J1044? J0263? J1840- J0147? J0658? J0066? J0306? "
            "J0080? J0082? J0220? J0071? J0076? J1839? J1833? J1834? J1837? J1838? "
            "J1835? J1836? J2245",
            Group("23M", "1-*", "Related MPANs", "J2243 J2244", when=RELATED),
        ),
    ),
)

D0171 = Flow(
    "D0171",
    "001",
    "Notification of Distributor Changes to Metering Point Details",
    "P>X",
    Group(
        "748",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "352",
            "1-*",
            "Metering Point Change Data",
            "J0109 J0723 J0003 J0821",
            Group("353", "1", "Disconnection Date", "J0473", when=When("J0723", ("SP26", "SP27"))),
            Group(
                "354",
                "1",
                "Details of MP Changes",
                "J0147? J0658? J0066? J0306? J1036? J1037? J1038? J1039? J1040? J1041? "
                "J1042? J1043? J1044? J0263? J1840-",
                when=When("J0723", ("SP28", "SP29")),
            ),
        ),
    ),
)

D0172 = Flow(
    "D0172",
    "001",
    "Confirmation of Changes",
    "P>X P>Z",
    Group(
        "749",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "357",
            "1-*",
            "Summary of Activity and Result of Processing",
            "J0109 J0723 J0821 J1064 J0522 J0523 J0524",
        ),
    ),
)

D0203 = Flow(
    "D0203",
    "001",
    "Rejection of Changes to Metering Point Details",
    "P>X",
    Group(
        "750",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "430",
            "1-*",
            "Rejection Details",
            "J0109 J0723 J1017 J0003? J0821 J0049? J0080? J0297? J0082? J0307? "
            "J0220? J0301? J0071? J0308? J0076? J0300? J0183? J0163? J0334? J0205? "
            "J0218? J0219? J0178? J0675? J0210? J1839? J1837? J1838? J1835? J1836?",
            Group("439", "1-*", "Rejection Reason(s)", "J0107"),
        ),
    ),
)

D0204 = Flow(
    "D0204",
    "002",
    "Selective or Full Refresh of MPAS Details",
    "P>X",
    Group(
        "751",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "763",
            "1-*",
            "Instruction Details",
            "J0109 J0723",
            Group(
                "440",
                "1-*",
                "Current MPAS Details",
                "J0003 J1036? J1037? J1038? J1039? J1040? J1041? J1042? J1043? J1044? "
                "J0263? J1840-",
                Group("451", "1-*", "GSP Group Settlement Date Detail", "J0066 J0306"),
                Group("450", "0-*", "Line Loss Factor Class/Date Detail", "J0147 J0189 J0658"),
                Group(
                    "441",
                    "0-*",
                    "Registration of Supplier Details",
                    "J0049 J0031- J0117? J0821",
                    Group("669", "0-1", "Objection Registration", "J0821"),
                    Group("670", "0-1", "Objection Removal", "J0821"),
                ),
                Group("445", "0-*", "Energisation Status Details", "J0080 J0297"),
                Group("447", "0-*", "Meter/Timeswitch Details", "J0220 J0301"),
                Group("448", "0-*", "Profile Class Settlement Date Detail", "J0071 J0308"),
                Group("449", "0-*", "SSC Detail", "J0076 J0300"),
                Group("446", "0-*", "Measurement Class Details", "J0082 J0307"),
                Group("764", "0-*", "Data Aggregator Details", "J0183 J0163 J0334"),
                Group("443", "0-*", "Data Collector Details", "J0205 J0218 J0219"),
                Group("444", "0-*", "Meter Operator Details", "J0178 J0675 J0210"),
                Group("90H", "0-*", "DCC Service Flag", "J1833? J1834?"),
                Group("91H", "0-*", "SMETS Version", "J1839?"),
                Group("92H", "0-*", "SMSO ID", "J1837? J1838?"),
                Group("93H", "0-*", "IHD Install Status", "J1835? J1836?"),
                Group(
                    "47M",
                    "1-*",
                    "Related Status",
                    "J2245",
                    Group("48M", "1-*", "Related MPANs", "J2243 J2244", when=RELATED),
                ),
            ),
        ),
    ),
)

D0205 = Flow(
    "D0205",
    "001",
    "Update Registration Details",
    "X>P",
    Group(
        "752",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "452",
            "1-*",
            "Identify Specific Registration and Provide Update Details",
            "J0109 J0723 J0003 J0049 J0080? J0297? J0082? J0307? J0220? J0301? "
            "J0071? J0308? J0076? J0300? J0183? J0163? J0334? J0205? J0218? J0219? "
            "J0178? J0675? J0210? J1839? J1837? J1838? J1835? J1836?",
        ),
    ),
)

D0213 = Flow(
    "D0213",
    "002",
    "Advice from MPAS of Changed Metering Point Details",
    "P>X",
    Group(
        "753",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "480",
            "1-*",
            "Metering Point Change Details",
            "J0109 J0723 J0003 J0821 J0049 J0080? J0297? J0082? J0307? J0220? "
            "J0301? J0071? J0308? J0076? J0300? J0183? J0163? J0334? J0205? J0218? "
            "J0219? J0178? J0675? J0210? J1839? J1837? J1838? J1835? J1836? J1833? "
            "J1834? J2245",
            Group("57M", "1-*", "Related MPANs", "J2243 J2244", when=RELATED),
        ),
    ),
)

D0217 = Flow(
    "D0217",
    "002",
    "Confirmation of the Registration of a Metering Point",
    "P>X",
    Group(
        "754",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "492",
            "1-*",
            "Registration Confirmation Details",
            "J0109 J0723 J0003 J0821 J0049 J0031- J1036? J1037? J1038? J1039? "
            "J1040? J1041? J1042? J1043? J1044? J0263? J1840- J0147? J0066 J0080? "
            "J0082? J0220? J0071? J0076? J0183? J0163? J0205? J0218? J0178? J0675? "
            "J1839? J1837? J1838? J1835? J1836? J1833? J1834? J2245",
            Group("58M", "1-*", "Related MPANs", "J2243 J2244", when=RELATED),
        ),
    ),
)

D0260 = Flow(
    "D0260",
    "002",
    "Notification from MPAS of Old Supplier Registration Details",
    "P>X",
    Group(
        "757",
        "1",
        "File Sequence Number",
        "J0330",
        Group(
            "758",
            "1-*",
            "Registration Details",
            "J0109 J0723 J0003 J0049 J0923 J0080? J0082? J0220? J0071? J0076? "
            "J0183? J0163? J0205? J0218? J0178? J0675? J1839? J1837? J1838? J1835? "
            "J1836? J2245",
            Group("60M", "1-*", "Related MPANs", "J2243 J2244", when=RELATED),
        ),
    ),
)

D0386 = Flow(
    "D0386",
    "001",
    "Manage Metering Point Relationships",
    "P>X X>P",
    Group(
        "18M",
        "1-*",
        "Relationship Action",
        "J2243 J2241 J0109",
        Group("19M", "1-*", "Secondary MPANs", "J2244 J2242"),
        Group("20M", "1-*", "MPAS Response", "J2240", when=SENT_BY_US),
    ),
)
