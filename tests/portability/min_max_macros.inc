// What <windows.h> does to a program, where the standard library does not undo it as libstdc++ does. The standard
// libraries of Windows guard themselves, so the one that stands in for them comes first.
#include <Eigen/Dense>
#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

#define EVENSTEP_TEST_MIN_MAX_MACROS
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#define small char
#define near
#define far
