from registration.instructions import SupplierChange
from registration.processes.supplier import Facts
from registration.rules.book import RuleBook

BOOK = RuleBook(SupplierChange, Facts, "Supplier's change (D0205)", code_name="J0107")
