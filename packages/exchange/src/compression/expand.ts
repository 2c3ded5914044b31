import { inflate, unbzip2 } from "#runtime"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Input, type Source } from "../bytes/Input.js"
import { BadBundle } from "../ExchangeError.js"
import { unzstd } from "./zstd.js"

const expanders = {
  GZ: <E>(input: Input<E>) => Effect.sync(() => inflate(input)),
  BZ: <E>(input: Input<E>) => Effect.sync(() => unbzip2(input)),
  ZS: unzstd
}

/** As bundles name them. */
export type Algorithm = keyof typeof expanders

export const isAlgorithm = (name: string): name is Algorithm => Object.hasOwn(expanders, name)

/** Real histories shrink to between a third and a twentieth. */
const maxRatio = 200
const defaultBudget = 2 ** 26

/** How many bytes a compressed input may expand to, beyond `maxRatio` times its size. */
export class ExpansionBudget {
  bytes: number

  constructor(
    maxTextSize = 0,
    private readonly isForPush = false
  ) {
    this.bytes = defaultBudget + maxTextSize
  }

  /**
   * Adds a revision's size to the budget, since a real file may be all zeros. A push gets nothing, since Mercurial
   * never compresses one.
   */
  addRevision(size: number): void {
    if (!this.isForPush) this.bytes += size
  }
}

/** Decompresses `input`, and refuses a decompression bomb. */
export const expanding = <E>(
  algorithm: Algorithm,
  input: Input<E>,
  budget: ExpansionBudget
): Effect.Effect<Input<E>, never, Scope.Scope> => {
  let [read, made] = [0, 0]
  const counted = new Input<E>(Effect.map(input.some(2 ** 15), (bytes) => ((read += bytes?.length ?? 0), bytes)))
  const requireAllowed = (bytes: Uint8Array | undefined): Source<BadBundle> => {
    if ((made += bytes?.length ?? 0) <= budget.bytes + maxRatio * read) return Effect.succeed(bytes)
    const detail = `it expands to over ${maxRatio} times its size, and ${budget.bytes} bytes besides`
    return Effect.fail(new BadBundle({ reason: "Limit", detail }))
  }
  const source: Effect.Effect<Source<E | BadBundle>, never, Scope.Scope> = expanders[algorithm](counted)
  return Effect.map(source, (next) => new Input<E>(Effect.flatMap(next, requireAllowed)))
}
