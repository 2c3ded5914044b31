import * as Effect from "effect/Effect"
import { Input, type Source } from "../bytes/Input.js"
import { BadBundle } from "../ExchangeError.js"
import { unbzip2 } from "./bzip2.js"
import { inflate } from "./zlib.js"
import { unzstd } from "./zstd.js"

const expanders = { GZ: inflate, BZ: unbzip2, ZS: unzstd }

/** As bundles name them. */
export type Algorithm = keyof typeof expanders

export const isAlgorithm = (name: string): name is Algorithm => Object.hasOwn(expanders, name)

/** Real histories shrink to between a third and a twentieth. */
const maxRatio = 200
export const defaultAllowance = 2 ** 26

/** Refuses a bomb: more than `allowance` bytes beyond what so much input could reasonably make. */
export const expanding = <E>(algorithm: Algorithm, input: Input<E>, allowance: number): Input<E> => {
  let [read, made] = [0, 0]
  const counted = new Input<E>(Effect.map(input.some(2 ** 15), (bytes) => ((read += bytes?.length ?? 0), bytes)))
  const source: Source<E | BadBundle> = expanders[algorithm](counted)
  return new Input<E>(
    Effect.flatMap(source, (bytes) => {
      if ((made += bytes?.length ?? 0) <= allowance + maxRatio * read) return Effect.succeed(bytes)
      const detail = `it expands to over ${maxRatio} times its size, and ${allowance} bytes besides; if its files really are like that, give maxTextSize the size of them all`
      return Effect.fail(new BadBundle({ reason: "Limit", detail }))
    })
  )
}
