cmake_minimum_required(VERSION 3.25)
project(bank CXX)

find_package(linpoint REQUIRED)
find_package(GTest CONFIG REQUIRED)

linpoint_add_test(bank_test bank_test.cpp OWN_MAIN LIBRARIES GTest::gmock_main)
