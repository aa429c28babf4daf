"""Source files that evaluate an expansion, or the whole potential, without this library."""

from av18model.codegen.pieces import visible
from av18model.codegen.source_file import file_name, source_text
from av18model.codegen.source_potential import wave_errors
