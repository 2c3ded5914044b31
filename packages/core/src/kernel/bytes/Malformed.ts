/** Thrown by parsers, which know what is wrong with the bytes but not which file they came from. */
export class Malformed extends Error {}

/** Thrown where output would outgrow what the caller allowed. `size` is the least that it would take. */
export class TooLarge extends Error {
  constructor(readonly size: number) {
    super(`it expands to at least ${size} bytes`)
  }
}
