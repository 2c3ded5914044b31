/** A pack is named `EPOCH-TIME-UPLOAD`: the log's sequence when its upload began, when it was begun, and a random id. */

export interface PackName {
  readonly epoch: number
  /** Milliseconds since 1970, by the writer's clock. It only decides when to try a cleanup, never whether that is safe. */
  readonly time: number
  /** All packs of one upload have the same. */
  readonly upload: string
}

export const formatPackName = ({ epoch, time, upload }: PackName, serial: number): string =>
  `${epoch}-${time.toString(36)}-${upload}-${serial}`

export const parsePackName = (name: string): PackName | undefined => {
  const [, epoch, time, upload] = /^(\d{1,15})-([0-9a-z]{1,10})-([0-9a-z]{1,24})-\d{1,9}$/.exec(name) ?? []
  return upload === undefined ? undefined : { epoch: Number(epoch), time: parseInt(time!, 36), upload }
}

const randomBytes = new Uint8Array(10)

/** Fifty random bits. */
export const randomId = (): string =>
  crypto.getRandomValues(randomBytes).reduce((id, byte) => id + (byte % 32).toString(32), "")

/** The names among `packs` whose uploads have begun no pack since `time`. */
export const idleSince = (packs: ReadonlyArray<string>, time: number): Set<string> => {
  const named = packs.flatMap((name) => {
    const parsed = parsePackName(name)
    return parsed ? [{ ...parsed, name }] : []
  })
  const busy = new Set(named.filter((it) => it.time > time).map(({ upload }) => upload))
  return new Set(named.filter(({ upload }) => !busy.has(upload)).map(({ name }) => name))
}
