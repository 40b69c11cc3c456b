"""The ready-made roles, and what each may do (BSCP501 2.9, 2.10)."""

OPERATOR, DISTRIBUTOR, MANAGER, AUDITOR = "operator", "distributor", "manager", "auditor"

MEANINGS = {
    OPERATOR: "Runs the service from day to day, and proposes amendments.",
    DISTRIBUTOR: "Looks after the distributor's points.",
    MANAGER: "Approves amendments, and answers for service levels, money and access.",
    AUDITOR: "Reads and exports everything, and changes nothing.",
}

_ALL = (OPERATOR, DISTRIBUTOR, MANAGER, AUDITOR)
_SERVICE = (OPERATOR, MANAGER, AUDITOR)  # All but the distributor's own staff.
_OVERSIGHT = (MANAGER, AUDITOR)

# Each permission, and the roles that have it. One that is not here is for superusers alone.
PERMISSIONS: dict[str, tuple[str, ...]] = {
    # Points and messages
    "register.view_meteringpoint": _ALL,
    "register.view_era": _ALL,
    "register.view_registration": _ALL,
    "register.view_meter": _ALL,
    "register.view_change": _ALL,
    "register.view_proposal": _ALL,
    "registration.view_smdrcheck": _ALL,
    "registration.view_openingposition": _ALL,
    "registration.view_outcome": _ALL,
    "registration.view_cssevent": _ALL,
    "registration.view_registerimport": _ALL,
    "gateway.view_inboundfile": _ALL,
    "gateway.view_outboundfile": _ALL,
    "gateway.view_cssmessage": _ALL,
    "gateway.view_notice": _ALL,
    "gateway.change_cssmessage": (OPERATOR,),
    "registration.change_cssevent": (OPERATOR,),
    "gateway.retry_inboundfile": (OPERATOR,),
    "dip.view_diparrival": _ALL,
    "dip.view_dipmessage": _ALL,
    "dip.view_dipparticipant": _ALL,
    "dip.change_dipmessage": (OPERATOR,),
    "dip.change_dipparticipant": (OPERATOR, MANAGER),
    # Uploads, and the distributor's forms
    "registration.view_upload": _ALL,
    "registration.decide_upload": (OPERATOR, DISTRIBUTOR),
    "registration.upload_flow": (OPERATOR,),
    "registration.upload_css": (OPERATOR,),
    "registration.change_points": (DISTRIBUTOR,),
    "registration.import_register": (OPERATOR,),
    "registration.load_mdd": (OPERATOR,),
    "gas.view_gaspoint": _SERVICE,
    # Bulk changes
    "registration.view_bulkapplication": _SERVICE,
    "registration.record_bulkapplication": (OPERATOR, MANAGER),
    "registration.answer_bulkapplication": (MANAGER,),
    "registration.approve_bulkapplication": (OPERATOR, MANAGER),
    # Additional points
    "point_requests.view_pointrequest": _ALL,
    "point_requests.view_bulkrequest": _ALL,
    "point_requests.view_requestfile": _ALL,
    "point_requests.log_pointrequest": (OPERATOR, DISTRIBUTOR),
    "point_requests.decide_pointrequest": (DISTRIBUTOR,),
    "point_requests.disconnect_pointrequest": (DISTRIBUTOR,),
    "point_requests.agree_bulkrequest": (DISTRIBUTOR, MANAGER),
    # Data quality
    "registration.view_survey": _ALL,
    "registration.request_survey": (OPERATOR, DISTRIBUTOR, MANAGER),
    # Cases
    "cases.view_case": _ALL,
    "cases.change_case": (OPERATOR, MANAGER),
    # Amendments: no role both proposes and approves.
    "registration.view_amendment": _ALL,
    "registration.view_evidence": _SERVICE,
    "registration.propose_amendment": (OPERATOR,),
    "registration.approve_amendment": (MANAGER,),
    # MDD
    "mdd.view_entry": _ALL,
    "mdd.view_release": _ALL,
    "mdd.view_invalidpoint": _ALL,
    "mdd.view_receipt": _SERVICE,
    "mdd.request_set": (OPERATOR,),
    "mdd.choose_acknowledgement": (MANAGER,),
    # Refreshes and failed files
    "refreshes.view_request": _SERVICE,
    "refreshes.view_allocation": _SERVICE,
    "refreshes.view_failure": _SERVICE,
    "refreshes.log_request": (OPERATOR,),
    "refreshes.manage_request": (OPERATOR,),
    "refreshes.log_failure": (OPERATOR,),
    "refreshes.contact_failure": (OPERATOR,),
    "refreshes.copy_failure": (OPERATOR,),
    "refreshes.resend_failure": (OPERATOR,),
    "refreshes.refresh_failure": (OPERATOR,),
    "refreshes.revise_failure": (OPERATOR,),
    "refreshes.blame_failure": (OPERATOR,),
    "refreshes.resolve_failure": (OPERATOR,),
    "refreshes.abandon_failure": (OPERATOR,),
    # Service levels and damages
    "reporting.view_exposure": _SERVICE,
    "reporting.view_relief": _SERVICE,
    "reporting.record_relief": (MANAGER,),
    "reporting.revoke_relief": (MANAGER,),
    "reporting.view_statement": _SERVICE,
    "reporting.issue_statement": (MANAGER,),
    "reporting.revise_statement": (MANAGER,),
    "reporting.settle_statement": (MANAGER,),
    # Reports and the Authority
    "reporting.view_report": _SERVICE,
    "reporting.view_reportorder": _SERVICE,
    "reporting.make_report": (OPERATOR, MANAGER),
    "reporting.send_report": (OPERATOR, MANAGER),
    "reporting.view_direction": _SERVICE,
    "reporting.log_direction": (OPERATOR, MANAGER),
    "reporting.extract_direction": (OPERATOR, MANAGER),
    "reporting.deliver_direction": (OPERATOR, MANAGER),
    "reporting.take_over_direction": (OPERATOR, MANAGER),
    "reporting.withdraw_direction": (OPERATOR, MANAGER),
    "reporting.view_authorityrequest": _SERVICE,
    "reporting.log_authorityrequest": (OPERATOR, MANAGER),
    "reporting.agree_authorityrequest": (OPERATOR, MANAGER),
    "reporting.extract_authorityrequest": (OPERATOR, MANAGER),
    "reporting.answer_authorityrequest": (OPERATOR, MANAGER),
    # Parties and charges
    "parties.view_party": _ALL,
    "parties.admit_party": (MANAGER,),
    "parties.remove_party": (MANAGER,),
    "parties.number_party": (OPERATOR, MANAGER),
    "parties.view_apikey": _SERVICE,
    "parties.issue_apikey": (MANAGER,),
    "parties.revoke_apikey": (OPERATOR, MANAGER),  # A leaked key cannot wait for a manager.
    "parties.view_apicall": _SERVICE,
    "parties.view_charge": _SERVICE,
    "parties.log_charge": (OPERATOR, MANAGER),
    "parties.waive_charge": (MANAGER,),
    "parties.view_price": _SERVICE,
    "parties.set_price": (MANAGER,),
    # Audit and the service desk
    "core.audit_installation": _OVERSIGHT,
    "seals.view_seal": _ALL,
    "desk.view_outage": _ALL,
    "desk.record_outage": (OPERATOR, MANAGER),
    "desk.view_query": _SERVICE,
    "desk.handle_query": (OPERATOR, MANAGER),
    "desk.view_contact": _ALL,
    "desk.publish_contact": (MANAGER,),
    "desk.view_readiness": _ALL,
    "desk.record_readiness": (MANAGER,),
    "desk.view_restoretest": _SERVICE,
    "desk.record_restoretest": (OPERATOR, MANAGER),
    # Holidays and settings
    "core.view_holiday": _ALL,
    "core.add_holiday": (MANAGER,),
    "core.change_holiday": (MANAGER,),
    "core.delete_holiday": (MANAGER,),
    "core.view_setting": _SERVICE,
    "core.add_setting": (MANAGER,),
    "core.change_setting": (MANAGER,),
    # Staff
    "auth.view_user": _OVERSIGHT,
    "auth.add_user": (MANAGER,),
    "auth.change_user": (MANAGER,),
}

# These affect every distributor, so they count only for someone who has every distributor.
INSTALLATION_WIDE = {
    "desk.record_outage",
    "desk.record_restoretest",
    "mdd.choose_acknowledgement",
    "registration.load_mdd",
    "core.add_holiday",
    "core.change_holiday",
    "core.delete_holiday",
    "core.add_setting",
    "core.change_setting",
    "parties.set_price",
}


def grant(permission: str, *roles: str, is_installation_wide: bool = False) -> None:
    """For an app's `ready`."""
    PERMISSIONS[permission] = roles
    if is_installation_wide:
        INSTALLATION_WIDE.add(permission)
