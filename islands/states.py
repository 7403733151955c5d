"""The public names of `islands.core.states`."""

from islands.core.states import restore_array, restored_float, restored_int, restored_record

__all__ = ["restore_array", "restored_float", "restored_int", "restored_record"]
