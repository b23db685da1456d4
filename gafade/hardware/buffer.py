"""How a sensor's buffer holds its samples. The fields are the keys of a TOML table."""

from dataclasses import dataclass

from gafade.errors import InputError, require_choice

AXES, BYTES_PER_VALUE = 3, 2
_WATERMARK_UNITS = ("samples", "values", "bytes")


@dataclass(frozen=True)
class BufferLayout:
    """A sample is a frame of 16-bit values: x, y and z of the accelerometer, and of the gyroscope if that runs.

    The lowest `value_bits` of a value are a number with a sign. With `axis_tags`, the bits above them number the axis.
    A frame may start with a `header` byte, of which the bits of `header_mask` count. Then `other_frames` has the header
    of each frame that is no sample, and the number of bytes that follow it. The part counts its `watermark_in` samples,
    values or bytes. `conditions` are the settings that give this layout.
    """

    byte_order: str = "little"
    gyroscope_first: bool = False
    value_bits: int = 16
    axis_tags: bool = False
    header: int | None = None
    header_with_gyroscope: int | None = None
    header_mask: int = 0xFF
    other_frames: tuple[tuple[int, ...], ...] = ()
    watermark_in: str = "samples"
    conditions: str = ""

    def __post_init__(self) -> None:
        require_choice("byte_order", self.byte_order, ("little", "big"))
        require_choice("watermark_in", self.watermark_in, _WATERMARK_UNITS)
        if not 8 <= self.value_bits <= 16:
            raise InputError(f"value_bits must be from 8 to 16, not {self.value_bits}.")
        if self.axis_tags and (self.value_bits > 14 or self.header is not None):
            raise InputError("axis_tags need at most 14 value_bits, and frames without a header.")
        if self.header is None and (self.other_frames or self.header_with_gyroscope is not None):
            raise InputError("other_frames and header_with_gyroscope need a header.")
        if any(len(frame) != 2 or not 0 < frame[1] < 256 for frame in self.other_frames):
            raise InputError("other_frames takes a header and 1 to 255 bytes for each frame, as in [[0x40, 1]].")
        headers = [self.header, self.header_with_gyroscope, *(header for header, _ in self.other_frames)]
        if self.header_mask > 0xFF or any(header and header & ~self.header_mask for header in headers):
            raise InputError("a header is one byte, and has no bit outside header_mask.")

    @property
    def kind(self) -> str:
        """What tells the frames apart."""
        if self.header is not None:
            return "headers"
        return "tags" if self.axis_tags else "plain"

    def value_bytes(self, has_gyroscope: bool) -> int:
        """Those of a frame, without its header."""
        return AXES * BYTES_PER_VALUE * (2 if has_gyroscope else 1)

    def frame_bytes(self, has_gyroscope: bool) -> int:
        """Those of a whole frame."""
        return self.value_bytes(has_gyroscope) + (0 if self.header is None else 1)

    def header_of(self, has_gyroscope: bool) -> int | None:
        """The header of a sample."""
        return self.header_with_gyroscope if has_gyroscope else self.header

    def first_byte(self, is_gyroscope: bool, has_gyroscope: bool) -> int:
        """Where an instrument's x lies in a frame, after its header."""
        is_second = has_gyroscope and is_gyroscope != self.gyroscope_first
        return AXES * BYTES_PER_VALUE if is_second else 0

    def watermark(self, samples: int, has_gyroscope: bool) -> int:
        """Some samples in the unit of the part's watermark."""
        if self.watermark_in == "bytes":
            return samples * self.frame_bytes(has_gyroscope)
        if self.watermark_in == "values":
            return samples * self.value_bytes(has_gyroscope) // BYTES_PER_VALUE
        return samples
