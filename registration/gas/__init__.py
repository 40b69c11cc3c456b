"""The Gas Retail Data Agent: gas points, between the CDSP and CSS (REC Schedule 27; A49)."""
