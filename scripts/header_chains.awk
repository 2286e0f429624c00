# Sorts headers into chains, one to a line, in which each header includes the one before it. Compiling a chain in
# that order shows that each of its headers compiles alone, as none gets anything that it would not include itself,
# and costs no more than its last header. A line starts with "eigen" if all of its headers include Eigen, and with
# "plain" if none does.
#
# Each line of the input has a header and then all that it includes, with the longest lines first.

{
  header[NR] = $1
  kind[NR] = / Eigen\// ? "eigen" : "plain"
  for (i = 2; i <= NF; i++) includes[NR, $i] = 1
}

END {
  for (last = 1; last <= NR; last++) {
    if (last in placed) continue
    chain = header[first = last]
    for (other = last + 1; other <= NR; other++) {
      if (other in placed || kind[other] != kind[last] || !((first, header[other]) in includes)) continue
      placed[first = other] = 1
      chain = header[other] " " chain
    }
    print kind[last], chain
  }
}
