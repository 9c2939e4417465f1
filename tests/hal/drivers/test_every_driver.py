"""The one suite, run on each driver. `test_sketch.py` runs it on the sketch's own code too."""

import pytest

from tests.hal.drivers.suite import DriverSuite, SerialSuite, SharedBusSuite
from tests.support import need_tool

MODBUS = {
    "short": "a short reply",
    "exception": "exception 4 (module failure)",
    "wrong-ack": "a wrong acknowledgement",
    "restart": "the module has restarted",
}


class TestModbusTcp(SharedBusSuite):
    driver, causes = "modbus-tcp", MODBUS
    watchdog = {  # noqa: RUF012
        "setup": [{"holding_register": "0x1000", "value": 4}],
        "feed": [{"holding_register": "0x1003", "value": [1, 2]}],
    }


class TestModbusRtu(SharedBusSuite, SerialSuite):
    driver, causes = "modbus-rtu", MODBUS
    watchdog = {"heartbeat": {"coil": 20}}  # noqa: RUF012


class TestModbusRtuOverTcp(SharedBusSuite):
    driver, causes = "modbus-rtu-tcp", MODBUS


class TestCmri(SharedBusSuite, SerialSuite):
    driver, causes = "cmri", {"short": "a short reply", "restart": "no reply"}
    watchdog = {"heartbeat": {"output": 47}}  # noqa: RUF012
    # A node neither acknowledges nor refuses anything.
    test_an_exception_reply = test_a_wrong_acknowledgement = None


class TestArduino(SerialSuite):
    driver = "arduino"
    causes = MODBUS | {"exception": "it refused", "restart": "the board has restarted"}


@pytest.mark.slow
class TestDccEx(SerialSuite):
    driver = "dcc-ex"
    causes = MODBUS | {"exception": "it refused", "restart": "the command station has restarted"}


@pytest.mark.slow
class TestDccExOverTcp(DriverSuite):
    driver, causes = TestDccEx.driver, TestDccEx.causes
    options = {"host": "127.0.0.1"}  # noqa: RUF012
    watchdog = {"heartbeat": {"vpin": 40}}  # noqa: RUF012


@pytest.mark.slow
class TestMqtt(DriverSuite):
    driver, causes = "mqtt", MODBUS | {"short": "unknown payload", "restart": "has restarted"}
    # A node refuses nothing. It is not asked, and repeats itself. The rig file keeps the echo of a
    # command apart from its state. `test_mqtt.py` has what stands in for the last two.
    test_an_exception_reply = test_a_missed_reply_is_asked_for_again_and_counted = None
    test_an_echo_is_not_taken_for_a_device = None

    @pytest.fixture(autouse=True)
    def _mosquitto(self):
        need_tool("mosquitto")
