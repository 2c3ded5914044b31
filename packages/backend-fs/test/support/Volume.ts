/** A model of a disk that promises no more than POSIX does: only what was synced survives a loss of power. */
import type { Random } from "../../../../test/support/random.js"

export interface Inode {
  readonly ino: number
  readonly born: number
  readonly type: "File" | "Directory" | "SymbolicLink"
  modified: number
  mode: number
  owner?: { readonly uid: number; readonly gid: number }
  /** Never changed in place, so copies of a volume share it. */
  bytes: Uint8Array
  durable: Uint8Array
  unsynced: ReadonlyArray<DataChange>
}

type DataChange = { readonly at: number; readonly bytes: Uint8Array } | { readonly size: number }

/** Names that change in one atomic step: two for a rename, else one. */
type NameChange = ReadonlyArray<readonly [path: string, inode: Inode | undefined]>

const parentOf = (path: string) => path.slice(0, path.lastIndexOf("/")) || "/"

const applyData = (old: Uint8Array, change: DataChange) => {
  const size = "size" in change ? change.size : Math.max(old.length, change.at + change.bytes.length)
  const bytes = new Uint8Array(size)
  bytes.set(old.subarray(0, size))
  if ("at" in change) bytes.set(change.bytes, change.at)
  return bytes
}

const applyNames = (names: Map<string, Inode>, change: NameChange) => {
  for (const [path, inode] of change) {
    if (inode) names.set(path, inode)
    else names.delete(path)
  }
}

/** A write may end early, and any stretch of it may have reached the file's size but not its blocks. */
const applyTorn = (old: Uint8Array, change: DataChange, random: Random) => {
  if ("size" in change) return applyData(old, change)
  const length = random.chance(0.5) ? change.bytes.length : random.below(change.bytes.length + 1)
  const bytes = applyData(old, { at: change.at, bytes: change.bytes.subarray(0, length) })
  const start = change.at + random.below(length + 1)
  const end = random.chance(0.5) ? start : start + 1 + random.below(512)
  bytes.fill(0, start, end).subarray(start, end).set(old.subarray(start, end))
  return bytes
}

export class Volume {
  names = new Map<string, Inode>()
  private durableNames = new Map<string, Inode>()
  private unsyncedNames: Array<NameChange> = []
  /** Counts restarts of the machine, and of the process. */
  boots = 0
  runs = 0
  ticks = 1_000_000
  keepsBirthTimes = true
  clock = () => ++this.ticks

  constructor() {
    this.create("/", "Directory", 0o755)
    this.syncFolder("/")
  }

  /** Reuses the lowest free inode number, as ext4 does. */
  create(path: string, type: Inode["type"], mode: number, bytes: Uint8Array = new Uint8Array()) {
    const used = new Set([...this.names.values()].map(({ ino }) => ino))
    let ino = 1
    while (used.has(ino)) ino++
    const born = this.clock()
    const inode: Inode = { ino, born, type, modified: born, mode, bytes, durable: bytes, unsynced: [] }
    this.rename([[path, inode]])
    return inode
  }

  rename(change: NameChange) {
    applyNames(this.names, change)
    this.unsyncedNames.push(change)
  }

  change(inode: Inode, change: DataChange) {
    inode.bytes = applyData(inode.bytes, change)
    inode.unsynced = [...inode.unsynced, change]
    inode.modified = this.clock()
  }

  syncFile(inode: Inode) {
    inode.durable = inode.unsynced.reduce(applyData, inode.durable)
    inode.unsynced = []
  }

  syncFolder(folder: string) {
    const isInside = (change: NameChange) => change.some(([path]) => parentOf(path) === folder)
    for (const change of this.unsyncedNames.filter(isInside)) applyNames(this.durableNames, change)
    this.unsyncedNames = this.unsyncedNames.filter((change) => !isInside(change))
  }

  pathsUnder(folder: string) {
    return [...this.names.keys()].filter((path) => path.startsWith(`${folder}/`))
  }

  hasFolderFor(path: string) {
    return this.names.get(parentOf(path))?.type === "Directory"
  }

  namesIn(folder: string) {
    const paths = [...this.names.keys()].filter((path) => path !== "/" && parentOf(path) === folder)
    return paths.map((path) => path.slice(path.lastIndexOf("/") + 1))
  }

  /** All but folders, by path. */
  files() {
    const files = [...this.names].filter(([, { type }]) => type !== "Directory")
    return new Map(files.map(([path, { bytes }]) => [path, bytes] as const).sort(([a], [b]) => (a < b ? -1 : 1)))
  }

  /** A copy, as the next process finds it if this one dies now. */
  afterKill() {
    const copies = new Map<Inode, Inode>()
    const copy = (inode: Inode) => copies.get(inode) ?? copies.set(inode, { ...inode }).get(inode)!
    const copyAll = (names: Map<string, Inode>) => new Map([...names].map(([path, inode]) => [path, copy(inode)]))
    const volume = new Volume()
    volume.names = copyAll(this.names)
    volume.durableNames = copyAll(this.durableNames)
    volume.unsyncedNames = this.unsyncedNames.map((change) => change.map(([path, to]) => [path, to && copy(to)]))
    return Object.assign(volume, { boots: this.boots, runs: this.runs + 1, ticks: this.ticks })
  }

  /** A copy after a loss of power. Each unsynced change is kept, torn or lost by chance; with no `random`, lost. */
  afterPowerLoss(random?: Random) {
    const volume = this.afterKill()
    for (const change of volume.unsyncedNames.splice(0)) {
      if (random?.chance(0.6)) applyNames(volume.durableNames, change)
    }
    const isReachable = (path: string): boolean =>
      path === "/" || (volume.durableNames.has(path) && isReachable(parentOf(path)))
    volume.names = new Map([...volume.durableNames].filter(([path]) => isReachable(path)))
    volume.durableNames = new Map(volume.names)
    for (const inode of volume.names.values()) {
      inode.bytes = inode.unsynced.reduce(
        (bytes, change) => (random?.chance(0.7) ? applyTorn(bytes, change, random) : bytes),
        inode.durable
      )
      Object.assign(inode, { durable: inode.bytes, unsynced: [] })
    }
    volume.boots++
    return volume
  }
}
