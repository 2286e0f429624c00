// A program for external_program_test.cpp to run: simulator BEHAVIOUR NOTES X Y. It appends what the test
// needs to know to files in the folder NOTES.

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

void note(const std::string& file, const std::string& line) {
  std::FILE* const out = std::fopen(file.c_str(), "a");
  std::fprintf(out, "%s\n", line.c_str());
  std::fclose(out);
}

[[noreturn]] void hang() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  sleep(100);
  _exit(0);
}

/// Starts a child and a grandchild that hang, and waits until they are noted. On Linux the grandchild leaves
/// the process group.
void breed(const std::string& notes) {
  int ready[2];
  if (pipe(ready) != 0) std::abort();
  if (fork() == 0) {
    [[maybe_unused]] const bool grandchild = fork() == 0;
#ifdef __linux__
    if (grandchild) setsid();
#endif
    note(notes + "/processes", std::to_string(getpid()));
    close(ready[1]);
    hang();
  }
  close(ready[1]);
  if (char c = 0; read(ready[0], &c, 1) != 0) std::abort();
  note(notes + "/processes", std::to_string(getpid()));
}

bool take_ticket(const std::string& notes, int tickets) {
  for (int i = 0; i < tickets; ++i) {
    if (open((notes + "/ticket" + std::to_string(i)).c_str(), O_CREAT | O_EXCL, 0600) >= 0) return true;
  }
  return false;
}

int main(int /*argc*/, char** argv) {
  int inherited = 0;
  for (int descriptor = 3; descriptor < 256; ++descriptor)
    inherited += fcntl(descriptor, F_GETFD) >= 0 ? 1 : 0;
  const std::string behaviour = argv[1];
  const std::string notes = argv[2];
  const double x = std::strtod(argv[3], nullptr);
  const double y = std::strtod(argv[4], nullptr);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);

  if (behaviour.starts_with("print ")) return std::fputs(behaviour.c_str() + 6, stdout) < 0 ? 1 : 0;
  if (behaviour == "echo") {
    const bool alone = open("mark", O_CREAT | O_EXCL, 0600) >= 0;
    for (int i = 0; i < 5000; ++i) std::puts("Meshing...");
    std::printf("outcome %d %a %a %d\n", inherited, x, y, alone ? 1 : 0);
    return 0;
  }
  if (behaviour == "disc") {
    // It crashes in a corner. While the file `hold` is there, all but the first 15 hang.
    if (access((notes + "/hold").c_str(), F_OK) == 0 && !take_ticket(notes, 15)) {
      breed(notes);
      hang();
    }
    note(notes + "/finished", std::string(argv[3]) + " " + argv[4]);
    if (x > 0.5) std::abort();
    std::printf("outcome %.17g %.17g\n", x + y, x * x + y * y - 1);
    return 0;
  }
  breed(notes);
  std::puts("outcome 1 2");
  std::fflush(stdout);
  if (behaviour == "crash") std::abort();
  if (behaviour == "hang") hang();
  return std::atoi(behaviour.c_str());
}
