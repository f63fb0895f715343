"""Rules of thumb, which work the periods in order and never see the trucks of a later one."""
