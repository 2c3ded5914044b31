const editDistance = (a: string, b: string): number => {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column)
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1]
    for (let j = 0; j < b.length; j++)
      row.push(Math.min(above[j]! + (a[i] === b[j] ? 0 : 1), above[j + 1]! + 1, row[j]! + 1))
    above = row
  }
  return above[b.length]!
}

/** ` Did you mean …?`, or nothing if no name is close to what was typed. */
export const didYouMean = (typed: string, names: ReadonlyArray<string>): string => {
  const bare = (name: string): string => name.replace(/^-+/, "").toLowerCase()
  const word = bare(typed)
  const [closest] = names
    .map((name) => ({
      name,
      distance: word !== "" && bare(name).startsWith(word) ? 0 : editDistance(word, bare(name))
    }))
    .filter(({ distance }) => distance <= Math.min(2, word.length / 2))
    .sort((a, b) => a.distance - b.distance)
  return closest ? ` Did you mean ${closest.name}?` : ""
}
