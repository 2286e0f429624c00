# Turns the ```cpp blocks of Markdown files into one C++ file; docs/building.md has the convention.

/^ *```cpp *$/ { inside = 1; block = sprintf("#line %d \"%s\"\n", FNR + 1, FILENAME); next }

inside && /^ *```/ {
  inside = 0
  count++
  if (block ~ /int main\(/) {
    code = code "#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wreturn-type\"\n"
    code = code "namespace program_" count " {\n" block "}\n#pragma GCC diagnostic pop\n"
  } else {
    code = code "namespace fragments { void fragment_" count "() {\n" block "} }\n"
  }
  next
}

inside && /^ *#include/ { includes = includes $0 "\n"; block = block "\n"; next }
inside { block = block $0 "\n" }

END {
  print "#include <evenstep/catalogue.hpp>\n#include <evenstep/evenstep.hpp>\n#include <iostream>\n" includes
  print "namespace fragments {\nnamespace es = evenstep;\ndouble f(const Eigen::VectorXd& x);"
  print "extern es::Domain domain;\nextern Eigen::VectorXd lower, upper, x0;\n}"
  print code
}
