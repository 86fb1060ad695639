"""What specs and derivations are both written in: functions, parameters, supports and their values."""
