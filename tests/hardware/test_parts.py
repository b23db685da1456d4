"""Naming and describing parts, and the current that follows from their figures."""

import re

import pytest

from gafade import InputError
from gafade.hardware.device import Hardware
from gafade.hardware.named import hardware_named, shipped

OWN = """
processor = "stm32l0"
board_ua = 2.5

[battery]
capacity_mah = 40

[sensor]
name = "Mine */ <b>"
buffer_samples = 16
ranges_g = [4, 16]
counts_per_g = [512, 128]

[sensor.modes.only]
rates_hz = [12.5, 25]
current_ua = [2, 3]
"""

# Worked by hand. A processor's share is the seconds that it runs in each second, times its running current.
BY_HAND = [
    # 25/28 wakes and 153.57 bytes per second. Bus: 1,228.6 bits / 8 MHz. Waking: 3 µs + 500 / 64 MHz.
    # Computing: 3,250 / 64 MHz. All times 3,300 µA. 225,000 µAh / (5.366 + 0.257 µA) / 24.
    ("lis2dw12,nrf52840,225mAh", 25, False, 11.7e6, [1.5, 0, 0.5068, 0.03186, 0.1676, 3.16, 0], 1667),
    # 1/3 wake and 625.3 bytes per second. Bus: 5,003 bits / 8 MHz. Waking: 4 µs + 500 / 16 MHz.
    # Computing: 100,000 / 16 MHz. All times 1,600 µA. 100,000 µAh / (522.4 + 4.11 µA) / 24.
    ("LSM6DS3, stm32l4, lipo:100mAh, 10uA", 52, True, 360e6, [45, 455, 1.0005, 0.0188, 10, 1.4, 10], 7.913),
    # 1/3 wake and 121.3 bytes per second. Bus: 1,092 bits / 400 kHz. Waking: 2 µs + 500 / 4 MHz.
    # Computing: 20,000 / 4 MHz. All times 1,700 µA. 225,000 µAh / (84.11 + 0.257 µA) / 24.
    ("cr2032,atmega328p,MPU-6050", 20, False, 72e6, [70, 0, 4.641, 0.07197, 8.5, 0.9, 0], 111.1),
]


@pytest.mark.parametrize(("parts", "rate_hz", "gyroscope", "cycles", "currents", "days"), BY_HAND)
def test_currents_and_days_are_those_worked_by_hand(parts, rate_hz, gyroscope, cycles, currents, days):
    hardware = hardware_named(parts)
    found = list(hardware.currents_ua(rate_hz, gyroscope, cycles).values())
    assert found == pytest.approx(currents, rel=1e-3)
    assert hardware.battery.days(sum(found)) == pytest.approx(days, rel=1e-3)
    assert hardware.most_current_ua(days) == pytest.approx(sum(found), rel=1e-3)


def test_no_battery_lasts_for_decades():
    assert hardware_named("adxl362,stm32l0,20Ah").battery.days(0.001) == 3650


def test_every_shipped_figure_has_its_source_and_conditions(cli):
    code, out, _ = cli("hardware")
    parts = [(key, part) for own in shipped().values() for key, part in own.items()]
    assert (code, [key for key, part in parts if not part.source or key not in out]) == (0, [])
    modes = [mode for sensor in shipped()["sensor"].values() for mode in sensor.modes.values()]
    assert all(each.conditions for each in (*modes, *shipped()["processor"].values()))


def test_a_rate_takes_the_first_mode_that_offers_it_unless_one_is_named():
    modes = [hardware_named(f"{sensor},nrf52840,1Ah").mode_at(25)[0] for sensor in ("bmi270", "bmi270:4g:normal")]
    assert modes == ["low-power", "normal"]
    assert hardware_named("bmi270,nrf52840,1Ah").mode_at(50)[0] == "normal"
    assert hardware_named("mpu6050,nrf52840,1Ah").with_gyroscope().rates_hz == [200, 100, 50, 25, 12.5]


def test_own_parts_come_from_a_file_and_survive_storing(tmp_path):
    (path := tmp_path / "my, parts.toml").write_text(OWN, encoding="utf-8-sig")
    hardware = hardware_named(str(path))
    assert (hardware.range_g, hardware.counts_per_g, hardware.board_ua) == (16, 128, 2.5)
    assert (hardware.processor.name, hardware.battery.capacity_mah, hardware.rates_hz) == ("STM32L0", 40, [25, 12.5])
    assert Hardware.from_dict(hardware.to_dict()) == hardware


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ("lis2dw13,nrf52840,225mAh", "'lis2dw13' is no known part. Did you mean 'lis2dw12'?"),
        ("lis2dw12,nrf52840,225", "Write amounts with their unit"),
        ("lis2dw12,nrf52840,225mA", "For a battery, write 225mAh"),
        ("lis2dw12,nrf52840,0mAh", "capacity_mah must be above 0"),
        ("lis2dw12,225mAh", "has no processor"),
        ("", "has no sensor and no processor and no battery"),
        ("lis2dw12,lis3dh,nrf52840,225mAh", "gives the sensor twice"),
        ("lis2dw12:2g:4g,nrf52840,225mAh", "gives the range twice"),
        ("adxl362:16g,nrf52840,225mAh", "the ADXL362 has no range of ±16 g. It has 2, 4, 8 g"),
        ("lis3dh:turbo,nrf52840,225mAh", "has no mode 'turbo'. It has normal"),
        ("absent.toml", "absent.toml: cannot read"),
    ],
)
def test_a_mistake_in_the_words_is_named(parts, message):
    with pytest.raises(InputError, match=re.escape(message)):
        hardware_named(parts)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "= 16\n",
            "= 16 samples\n",
            "is not valid TOML: Expected newline or end of document after a statement (at line 10",
        ),
        ("board_ua", "board_uA", "the file has the unknown key 'board_uA'. Did you mean 'board_ua'?"),
        ("= 2.5", "= -2.5", "board_ua takes numbers from 0 up, and not -2.5"),
        ("= 2.5", "= nan", "board_ua takes numbers"),
        ("= 2.5", "= true", "board_ua takes numbers"),
        ("= 40", '= "40 mAh"', "battery.capacity_mah takes numbers"),
        ("= 40", "= 40\nself_discharge_per_year = 2", "in [battery], self_discharge_per_year is a share"),
        ("= 40", "= 40\nboard_ua = 1", "[battery] has the unknown key 'board_ua'"),
        ("= 16\n", "= 16.5\n", "sensor.buffer_samples takes whole numbers"),
        ("buffer_samples = 16\n", "", "[sensor] lacks buffer_samples"),
        ("[2, 3]", "[2]", "in [sensor.modes.only], current_ua needs one value for each of the 2 in rates_hz"),
        ("[2, 3]", "2", "sensor.modes.only.current_ua must be a list"),
        ("[12.5, 25]", "[25, 25]", "none twice"),
        ("[2, 3]", "[2, 3]\nbandwidth = 6.25", "bandwidth is a share of the rate"),
        ("[2, 3]", "[2, 3]\nwith_gyroscope_ua = [400, 450]", "needs gyroscope_range_deg_s"),
        ("[512, 128]", "[512, 16384]", "must fit in 16 bits"),
        ("modes.only", "modes", "sensor.modes.rates_hz must be a table"),
        ('"stm32l0"', '"lis3dh"', "'lis3dh' is no known processor"),
        ('"stm32l0"', "3", "processor must be a table"),
    ],
)
def test_a_faulty_file_is_named_with_the_place_and_the_cause(tmp_path, old, new, message):
    (path := tmp_path / "parts.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}: .*{re.escape(message)}"):
        hardware_named(str(path))
