// Takes in the files and folders that the visitor drops or chooses.

import { sameBytes } from "../bytes.ts";
import { byId, onClick } from "../dom.ts";
import { notify } from "../notices.ts";
import { tidy } from "./paths.ts";
import type { FileStore } from "./store.ts";

/** As in `engine/src/files.rs`. */
const MOST_BYTES = 256 * 2 ** 20;
const MOST_FILES = 2000;

interface Offer {
  path: string;
  file: File;
}

/** Such as `.git`, or what a Mac leaves in a folder. */
const isHidden = (path: string): boolean => /\/(\.|__MACOSX)/.test(path);

const offerOf = (file: File): Offer => ({ path: tidy(file.webkitRelativePath || file.name), file });

async function walkEntry(entry: FileSystemEntry, found: Offer[]): Promise<void> {
  const path = tidy(entry.fullPath);
  if (isHidden(path) || found.length > MOST_FILES) return;
  if (entry.isFile) {
    found.push({ path, file: await new Promise((take, fail) => (entry as FileSystemFileEntry).file(take, fail)) });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((take, fail) => reader.readEntries(take, fail));
    if (batch.length === 0) return;
    for (const child of batch) await walkEntry(child, found);
  }
}

async function walkHandle(handle: FileSystemHandle, path: string, found: Offer[]): Promise<void> {
  if (isHidden(path) || found.length > MOST_FILES) return;
  if (handle instanceof FileSystemFileHandle) found.push({ path, file: await handle.getFile() });
  if (handle instanceof FileSystemDirectoryHandle) {
    for await (const [name, child] of handle.entries()) await walkHandle(child, `${path}/${name}`, found);
  }
}

type Item = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> };

async function unpack(item: Item, found: Offer[]): Promise<void> {
  const entry = item.webkitGetAsEntry();
  if (!entry?.isDirectory) {
    const file = item.getAsFile();
    if (file) found.push(offerOf(file));
    return;
  }
  // Chromium cannot read entries on a page from a disk, and other browsers have no handles.
  const handle = isSecureContext && (await item.getAsFileSystemHandle?.());
  await (handle ? walkHandle(handle, handle.name, found) : walkEntry(entry, found));
}

async function dropped(transfer: DataTransfer): Promise<Offer[]> {
  const found: Offer[] = [];
  // The items are gone after the first `await`, so all begin at once.
  await Promise.all([...transfer.items].map((item) => unpack(item, found)));
  return found;
}

async function store(files: FileStore, offers: Offer[]): Promise<string[]> {
  const bytes = [...files.files.values()].reduce((sum, data) => sum + data.length, 0);
  if (
    files.files.size + offers.length > MOST_FILES ||
    offers.reduce((sum, o) => sum + o.file.size, bytes) > MOST_BYTES
  ) {
    throw new Error(`the page holds at most ${MOST_FILES} files and ${MOST_BYTES / 2 ** 20} MiB`);
  }
  const read = await Promise.all(offers.map(async ({ path, file }) => ({ path, buffer: await file.arrayBuffer() })));
  const kept: string[] = [];
  for (const { path, buffer } of read) {
    const data = new Uint8Array(buffer);
    const old = files.files.get(path);
    // Scripts know a file by its name, so the newcomer gets it.
    if (old && !sameBytes(old, data)) {
      const copy = files.freeName(path);
      files.set(copy, old);
      kept.push(`the earlier ${path} is now ${copy}`);
    }
    files.set(path, data);
  }
  if (kept.length > 0) notify("files", `Nothing was overwritten: ${kept.join(", ")}.`);
  return read.map(({ path }) => path);
}

/** `arrived` hears the paths of each delivery. */
export function acceptFiles(files: FileStore, arrived: (paths: string[]) => void): void {
  const take = (offers: Promise<Offer[]>): void =>
    void offers
      .then((found) => store(files, found))
      .then(arrived, (failure: Error) => notify("files", `The files were not added: ${failure.message}.`));

  for (const kind of ["files", "folder"]) {
    const chooser = byId<HTMLInputElement>(`choose-${kind}`);
    onClick(`add-${kind}`, () => chooser.click());
    chooser.addEventListener("change", () => {
      take(Promise.resolve([...(chooser.files ?? [])].map(offerOf).filter(({ path }) => !isHidden(path))));
      chooser.value = "";
    });
  }

  // Capturing keeps the editor from pasting a dropped file into its text.
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") take(dropped(event.dataTransfer));
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, onDrag, { capture: true });
}
