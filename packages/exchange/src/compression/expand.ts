import { unbzip2 } from "#runtime"
import { inflating, type RefuseStream, type Source, unzstd, visiting } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Input } from "../bytes/Input.js"
import { BadBundle } from "../ExchangeError.js"

const refuse: RefuseStream<BadBundle> = (reason, detail) => new BadBundle({ reason, detail })

const expanders = {
  GZ: <E>(input: Input<E>) => inflating(input, refuse),
  BZ: <E>(input: Input<E>) => Effect.sync(() => unbzip2(input)),
  ZS: <E>(input: Input<E>) => unzstd(input, refuse)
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
  const counted = new Input<E>(visiting(input.some(2 ** 15), ({ length }) => (read += length)))
  const requireAllowed = (bytes: Uint8Array | undefined): Source<BadBundle> => {
    if ((made += bytes?.length ?? 0) <= budget.bytes + maxRatio * read) return Effect.succeed(bytes)
    const detail = `it expands to over ${maxRatio} times its size, and ${budget.bytes} bytes besides`
    return Effect.fail(new BadBundle({ reason: "Limit", detail }))
  }
  const source: Effect.Effect<Source<E | BadBundle>, never, Scope.Scope> = expanders[algorithm](counted)
  return Effect.map(source, (next) => new Input<E>(Effect.flatMap(next, requireAllowed)))
}
