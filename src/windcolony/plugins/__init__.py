"""Adapters: PyWake models and site, TOPFARM components, OpenMDAO drivers."""
