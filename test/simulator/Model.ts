/** Every state that each revlog has been in, and who may have put it there. It knows nothing of how core works. */
import { type Key, keys } from "./plan.js"

export interface Revision {
  readonly node: string
  readonly label: string
  readonly p1: number
  readonly isCensored: boolean
}

export interface State {
  readonly revisions: ReadonlyArray<Revision>
  /** Whether the simulator has left junk after the last of them. */
  readonly isTorn: boolean
}

/** A broken promise. Failures of one `rule` count as alike. */
export class Violation extends Error {
  constructor(
    readonly rule: string,
    detail = ""
  ) {
    super(detail ? `${rule}: ${detail}` : rule)
  }
}

export const demand = (holds: unknown, rule: string, detail?: string) => {
  if (!holds) throw new Violation(rule, detail)
}

/** What a call is entitled to do to a revlog while it lasts. */
export interface Rights {
  readonly adds?: ReadonlyArray<string> | "any"
  /** The node that it may cut from. */
  readonly cuts?: string | "any"
  readonly censors?: string | "any"
  readonly mends?: boolean
}

export interface Call {
  readonly key: Key
  readonly rights: Rights
  /** Where each revlog's list of states stood when it began. */
  readonly since: Readonly<Record<Key, number>>
  /** The commits that can only have been its own. */
  commits: number
}

export const describeState = ({ revisions, isTorn }: State) =>
  `[${revisions.map(({ label, isCensored }) => (isCensored ? `(${label})` : label)).join(" ")}]${isTorn ? " torn" : ""}`

export class Model {
  readonly states: Record<Key, Array<State>> = { "source.i": [], "target.i": [] }
  /** The revlogs that have had anything but appends done to them, or may have. */
  readonly rewritten = new Set<Key>()
  private readonly calls = new Set<Call>()
  private readonly lingering: Array<Call> = []

  current(key: Key): State {
    return this.states[key].at(-1) ?? { revisions: [], isTorn: false }
  }

  begin(key: Key, rights: Rights): Call {
    const since = Object.fromEntries(keys.map((key) => [key, this.states[key].length - 1])) as Record<Key, number>
    const call = { key, rights, since, commits: 0 }
    this.calls.add(call)
    if (rights.cuts || rights.censors) this.rewritten.add(key)
    return call
  }

  end(call: Call) {
    this.calls.delete(call)
  }

  /** Lets the commit of a call that ended in doubt land later, until `endLingering`. */
  linger(call: Call) {
    const ghost = { ...call }
    this.calls.add(ghost)
    this.lingering.push(ghost)
  }

  endLingering() {
    for (const ghost of this.lingering.splice(0)) this.end(ghost)
  }

  /** The states that `key` has been in since `call` began. */
  during(call: Call, key = call.key): Array<State> {
    return this.states[key].slice(call.since[key])
  }

  /** Takes note of a state that was set up, or that another program made. */
  accept(key: Key, state: State) {
    this.states[key].push(state)
  }

  /** Takes note of a commit. Each thing that it did must be the right of a call that has not returned. */
  commit(key: Key, state: State) {
    const { revisions: before, isTorn } = this.current(key)
    const after = state.revisions
    const change = `${key} went from ${describeState(this.current(key))} to ${describeState(state)}`
    this.accept(key, state)

    const authors = new Set<Call>()
    const attribute = (rule: string, entitles: (rights: Rights) => unknown) => {
      const entitled = [...this.calls].filter((call) => call.key === key && entitles(call.rights))
      demand(entitled.length > 0, rule, change)
      if (entitled.length === 1) authors.add(entitled[0]!)
    }
    let kept = 0
    for (; kept < before.length && before[kept]!.node === after[kept]?.node; kept++) {
      const { node, isCensored } = before[kept]!
      if (isCensored === after[kept]!.isCensored) continue
      if (isCensored) attribute("a censored text came back", ({ cuts }) => cuts === "any")
      else attribute("a text was erased", ({ censors }) => censors === "any" || censors === node)
    }
    if (kept < before.length)
      attribute("revisions were lost", ({ cuts }) => cuts === "any" || cuts === before[kept]!.node)
    for (const { label } of after.slice(kept)) {
      attribute("a revision landed after its call had returned", ({ adds }) => adds === "any" || adds?.includes(label))
    }
    if (isTorn && !state.isTorn) attribute("a torn tail was cut unasked", ({ mends }) => mends)
    for (const author of authors) author.commits++
  }
}
