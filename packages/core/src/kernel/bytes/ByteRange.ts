/** Half-open: `0 <= start <= end`. */
export interface ByteRange {
  readonly start: number
  readonly end: number
}
