"""Writing whole or not at all, which the files of a run share with those of ARPS."""

from arpspy.durable import UNFINISHED, announce, pass_on, sync, unfinished, write_whole

__all__ = ["UNFINISHED", "announce", "pass_on", "sync", "unfinished", "write_whole"]
