"""The one suite, run on each driver. `test_sketch.py` runs it on the sketch's own code too."""

from tests.hal.drivers.suite import SerialSuite, SharedBusSuite

MODBUS = {
    "short": "a short reply",
    "exception": "exception 4 (device failure)",
    "wrong-ack": "a wrong acknowledgement",
    "restart": "the device has restarted",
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
