PAGES = {"seals": "ODMA"}
