/** The service worker. It keeps the page's own files, so that it opens with no network. */
interface WorkerEvent extends Event {
  readonly request: Request
  readonly waitUntil: (work: Promise<unknown>) => void
  readonly respondWith: (response: Promise<Response>) => void
}

const files = ["./", "main.js", "style.css"].map((name) => new URL(name, location.href).href)

const latest = async (url: string): Promise<Response> => {
  const cache = await caches.open("notes")
  await cache.add(url).catch(() => {})
  return (await cache.match(url)) ?? Response.error()
}

addEventListener("install", (event) => (event as WorkerEvent).waitUntil(Promise.all(files.map(latest))))

addEventListener("fetch", (event) => {
  const { request } = event as WorkerEvent
  if (files.includes(request.url)) (event as WorkerEvent).respondWith(latest(request.url))
})
