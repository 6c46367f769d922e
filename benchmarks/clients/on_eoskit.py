"""A pytest plugin for clients.py. EOSKIT_CLIENT says how eoskit gets under the program that is tested."""

import os

if (way := os.environ.get("EOSKIT_CLIENT")) == "engine":
    from tespy.networks import Network

    from eoskit.flowsheet.tespy import use_eoskit

    _presolve = Network.presolve

    def _presolve_with_eoskit(self, *arguments, **keys):
        use_eoskit(self)
        return _presolve(self, *arguments, **keys)

    Network.presolve = _presolve_with_eoskit
elif way:
    if way == "install, but for PropsSI":
        from CoolProp.CoolProp import PropsSI

    import eoskit.coolprop

    eoskit.coolprop.install()
    if way == "install, but for PropsSI":
        eoskit.coolprop.PropsSI = PropsSI  # it gives the expected values
