import { BadBundle } from "../ExchangeError.js"

export const damaged =
  (algorithm: string) =>
  (cause: unknown): BadBundle => {
    if (cause instanceof BadBundle) return cause
    const why = cause instanceof Error ? cause.message : String(cause)
    return new BadBundle({ reason: "Compression", detail: `its ${algorithm} stream is damaged (${why})` })
  }
