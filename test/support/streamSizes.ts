import { streamSizes } from "@revlog/core/internal"
import { onTestFinished } from "vitest"

/** Makes short texts take the paths of long ones, until the test ends. */
export const shrinkStreams = (sizes: Partial<typeof streamSizes> = {}) => {
  const old = { ...streamSizes }
  const small = { longText: 2000, window: 700, textPiece: 500, deltaPiece: 90, shortChunk: 40, batch: 1500 }
  Object.assign(streamSizes, small, sizes)
  onTestFinished(() => void Object.assign(streamSizes, old))
}
