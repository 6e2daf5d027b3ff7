// The visitor's files. Each change is kept in the browser at once, and other tabs hear of it.

import { fromBase64, toBase64 } from "../bytes.ts";
import type { Bytes } from "../engine/protocol.ts";
import { notify, withdraw } from "../notices.ts";
import { type Change, Database, randomName, type Stored } from "./database.ts";
import { firstName } from "./paths.ts";

const NOT_STORED =
  "This browser will not store your work, so it ends with this tab. To keep it, use Save as page or download the files.";

/** What does not fit into a rescue is worth a question before the tab closes. */
const MOST_RESCUED_BYTES = 1 << 20;

type Rescued = Omit<Change, "data"> & { data?: string };

export class FileStore {
  private readonly contents = new Map<string, Bytes>();
  private readonly revisions = new Map<string, string>();
  private readonly unsaved = new Set<string>();
  private readonly listeners: ((path: string) => void)[] = [];
  private readonly tab = randomName();
  private readonly channel: BroadcastChannel;
  private database: Database | undefined;
  private isSaving = false;
  private hasFailed = false;

  private constructor(private readonly name: string) {
    this.channel = new BroadcastChannel(name);
    this.channel.onmessage = ({ data }: MessageEvent<string>) => void this.fetch(data);
    addEventListener("pagehide", () => this.rescue());
    addEventListener("beforeunload", (event) => {
      const bytes = [...this.unsaved].reduce((sum, path) => sum + (this.contents.get(path)?.length ?? 0), 0);
      if (this.unsaved.size > 0 && (this.hasFailed || bytes > MOST_RESCUED_BYTES)) event.preventDefault();
    });
  }

  /** `seed` holds the files of a saved page, for its first visit. */
  static async open(name: string, seed: ReadonlyMap<string, Bytes>): Promise<FileStore> {
    const store = new FileStore(name);
    try {
      const database = await Database.open(name, seed);
      await store.replayRescues(database);
      for (const stored of await database.all()) store.adopt(stored);
      store.database = database;
    } catch {
      for (const [path, data] of seed) store.contents.set(path, data);
      store.fail();
    }
    return store;
  }

  get files(): ReadonlyMap<string, Bytes> {
    return this.contents;
  }

  listen(listener: (path: string) => void): void {
    this.listeners.push(listener);
  }

  freeName(path: string): string {
    return firstName(path, (name) => !this.contents.has(name));
  }

  /** Without data the file is deleted. */
  set(path: string, data: Bytes | undefined): void {
    if (data) this.contents.set(path, data);
    else this.contents.delete(path);
    this.unsaved.add(path);
    void this.save();
    this.announce(path);
  }

  private announce(path: string): void {
    for (const listener of this.listeners) listener(path);
  }

  private adopt({ path, data, revision }: Stored): void {
    this.contents.set(path, data);
    this.revisions.set(path, revision);
  }

  private change(path: string): Change {
    return { path, data: this.contents.get(path), base: this.revisions.get(path), writer: this.tab };
  }

  private async save(): Promise<void> {
    if (this.isSaving || !this.database) return;
    this.isSaving = true;
    // A path that is added again while this runs comes round again. One that fails waits for the next change.
    const failed: string[] = [];
    for (const path of this.unsaved) {
      const change = this.change(path);
      await this.write(this.database, change).catch(() => failed.push(path));
      this.unsaved.delete(path);
      if (this.contents.get(path) !== change.data) this.unsaved.add(path);
    }
    for (const path of failed) this.unsaved.add(path);
    if (failed.length > 0) this.fail();
    else withdraw("storage");
    this.hasFailed = failed.length > 0;
    this.isSaving = false;
  }

  private async write(database: Database, change: Change): Promise<void> {
    const { revision, copy } = await database.apply(change);
    this.revisions.set(change.path, revision);
    this.channel.postMessage(change.path);
    if (copy === undefined) return;
    notify("files", `Another tab had changed ${change.path} too. Its version is kept as ${copy}.`);
    this.channel.postMessage(copy);
    await this.fetch(copy);
  }

  private fail(): void {
    if (!this.hasFailed) notify("storage", NOT_STORED);
    this.hasFailed = true;
  }

  /** Takes over what another tab has written. Where this one has changes too, saving them keeps both. */
  private async fetch(path: string): Promise<void> {
    const seen = this.revisions.get(path);
    const stored = await this.database?.get(path);
    if (!this.database || this.unsaved.has(path) || this.revisions.get(path) !== seen) return;
    if (stored) this.adopt(stored);
    else this.contents.delete(path);
    this.announce(path);
  }

  /** The database may not finish a write as the tab closes, but `localStorage` takes one at once. */
  private rescue(): void {
    const changes = [...this.unsaved].map((path) => this.change(path));
    const small = changes.filter(({ data }) => (data?.length ?? 0) <= MOST_RESCUED_BYTES);
    const rescued = small.map((change): Rescued => ({ ...change, data: change.data && toBase64(change.data) }));
    try {
      if (rescued.length > 0) localStorage.setItem(`${this.name}:rescue:${this.tab}`, JSON.stringify(rescued));
    } catch {
      // Nobody is left to tell.
    }
  }

  private async replayRescues(database: Database): Promise<void> {
    for (const key of Object.keys(localStorage).filter((key) => key.startsWith(`${this.name}:rescue:`))) {
      const rescued: Rescued[] = JSON.parse(localStorage.getItem(key) ?? "[]");
      for (const { data, ...change } of rescued) {
        await this.write(database, { ...change, data: data === undefined ? undefined : fromBase64(data) });
      }
      localStorage.removeItem(key);
    }
  }
}
