"""The description of a bridge, as its file gives it, in SI units."""

from twin.bridge.description import Bridge, require_twin
from twin.bridge.monitored import MonitoredBridge
from twin.bridge.parsing import parse_bridge, parse_monitored

__all__ = ["Bridge", "MonitoredBridge", "parse_bridge", "parse_monitored", "require_twin"]
