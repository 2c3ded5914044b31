/** Thrown by parsers, which know what is wrong with their bytes but not whose they are. */
export class Malformed extends Error {}

/** Thrown where output would outgrow what the caller allowed. `size` is the least that it would take. */
export class TooLarge extends Error {
  constructor(readonly size: number) {
    super(`it expands to at least ${size} bytes`)
  }
}
