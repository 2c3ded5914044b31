export const lengthOf = (parts: ReadonlyArray<{ readonly length: number }>): number =>
  parts.reduce((sum, part) => sum + part.length, 0)
