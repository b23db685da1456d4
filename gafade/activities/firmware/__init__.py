"""An activity detector as C."""
