# Sorts headers into chains, one to a line, in which each header includes the one before it. Compiling a chain in
# that order shows that each of its headers compiles alone, as none gets anything that it would not include itself,
# and costs no more than its last header. A line starts with the number of the first of `bases` that all of its
# headers include, which can then be precompiled, or with 0 if they include none.
#
# Each line of the input has a header and then all that it includes, with the longest lines first.

{
  header[NR] = $1
  for (i = 2; i <= NF; i++) includes[NR, $i] = 1
  kind[NR] = 0
  for (i = split(bases, base); i > 0; i--) if ((NR, base[i]) in includes || (NR, "include/" base[i]) in includes) kind[NR] = i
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
