/** `phaseroots` lists the first changesets of each phase but public. Their descendants are in that phase or a higher one. */
import { type ByteString, toBytes } from "./ByteString.js"
import { linesOf } from "./lines.js"

export const phaseRootsFile = "phaseroots"

export const Phase = { public: 0, draft: 1, secret: 2, archived: 32, internal: 96 } as const

export const phaseName = (phase: number): keyof typeof Phase =>
  Object.entries(Phase).find(([, it]) => it === phase)![0] as keyof typeof Phase

export type Root = readonly [node: string, phase: number]

export const formatRoot = ([node, phase]: Root): ByteString => `${phase} ${node}`

export const parseRoot = (line: ByteString): Root | undefined => {
  const [, phase, node] = /^[ \t]*(\d+)[ \t]+([0-9a-f]{40})[ \t]*$/i.exec(line) ?? []
  return node !== undefined && Object.values<number>(Phase).includes(Number(phase))
    ? [node.toLowerCase(), Number(phase)]
    : undefined
}

/** Why Mercurial cannot read the file, if it cannot. */
export const phaseRootsProblem = (lines: ReadonlyArray<ByteString>): string | undefined => {
  const at = lines.findIndex((line) => !parseRoot(line))
  return at < 0 ? undefined : `its line ${at + 1} is not a phase and a node`
}

export const rootsIn = (lines: ReadonlyArray<ByteString>): Array<Root> =>
  lines.map(parseRoot).filter((root) => root !== undefined)

/** The highest phase of which each node is a root. */
export const parseRoots = (lines: ReadonlyArray<ByteString>): Map<string, number> =>
  new Map(rootsIn(lines).sort(([, a], [, b]) => a - b))

/** The file with some roots added and some dropped. It is the same array if that changes nothing. */
export const withRoots = (
  file: Uint8Array | undefined,
  added: ReadonlyArray<Root>,
  dropped: ReadonlyArray<Root>
): Uint8Array | undefined => {
  const lines = linesOf(file)
  const [present, gone] = [new Set(rootsIn(lines).map(formatRoot)), new Set(dropped.map(formatRoot))]
  const kept = lines.filter((line) => !gone.has(formatRoot(parseRoot(line) ?? ["", 0])))
  const more = added.map(formatRoot).filter((line) => !present.has(line))
  return more.length === 0 && kept.length === lines.length ? file : toBytes([...kept, ...more, ""].join("\n"))
}
