// The list of files: open, download, rename or delete one, or start a new one.

import { toBytes } from "../bytes.ts";
import type { Desk } from "../desk.ts";
import { button, byId, download, element, onClick, oncePerPaint } from "../dom.ts";
import type { Bytes } from "../engine/protocol.ts";
import { notify } from "../notices.ts";
import { baseName, isScript, tidy } from "./paths.ts";
import type { FileStore } from "./store.ts";

const LARGEST_EDITED = 8 << 20;

/** Scripts, and data without a zero byte near its start. */
function isEditable(path: string, data: Bytes): boolean {
  return data.length <= LARGEST_EDITED && (isScript(path) || !data.subarray(0, 4096).includes(0));
}

export class Shelf {
  private readonly list = byId("file-list");
  private readonly rows = new Map<string, HTMLElement>();
  private inSight = "";
  readonly refresh = oncePerPaint(() => this.draw());

  constructor(
    private readonly store: FileStore,
    private readonly desk: Desk,
  ) {
    store.listen(this.refresh);
    onClick("new-file", () =>
      this.askName("New file", store.freeName("untitled.qm"), (path) => {
        store.set(path, toBytes(""));
        desk.openFile(path);
        desk.editor.focus();
      }),
    );
    onClick("rename", () => this.askName("Rename", desk.path, (path) => desk.rename(path)));
  }

  private draw(): void {
    const paths = new Set([...this.store.files.keys(), this.desk.path]);
    for (const [path, row] of this.rows) {
      if (paths.has(path)) continue;
      row.remove();
      this.rows.delete(path);
    }
    // Rows that stay are not moved, so the focus stays too.
    let next = this.list.firstElementChild;
    for (const path of [...paths].sort()) {
      const row = this.rows.get(path) ?? this.row(path);
      this.rows.set(path, row);
      if (row === next) next = row.nextElementSibling;
      else this.list.insertBefore(row, next);
      row.firstElementChild?.setAttribute("aria-current", String(path === this.desk.path));
      row.classList.toggle("unstored", !this.store.files.has(path));
    }
    if (this.inSight !== this.desk.path) this.list.scrollTop = this.rows.get(this.desk.path)?.offsetTop ?? 0;
    this.inSight = this.desk.path;
  }

  private row(path: string): HTMLElement {
    const contents = (): Bytes => this.store.files.get(path) ?? toBytes(this.desk.editor.text);
    const save = (): void => download(baseName(path), contents());
    const open = (): void => {
      if (!isEditable(path, contents())) save();
      else if (path !== this.desk.path) this.desk.openFile(path);
    };
    return element(
      "li",
      {},
      button(path, open),
      button("↓", save, `Download ${path}`),
      button("×", () => this.delete(path), `Delete ${path}`),
    );
  }

  private delete(path: string): void {
    const data = this.store.files.get(path);
    if (!data) return;
    const wasOpen = path === this.desk.path;
    this.store.set(path, undefined);
    if (wasOpen) this.desk.openAny();
    byId("new-file").focus();
    notify("files", `Deleted ${path}.`, () => {
      const name = this.store.freeName(path);
      this.store.set(name, data);
      if (wasOpen) this.desk.openFile(name);
    });
  }

  private askName(title: string, suggestion: string, take: (path: string) => void): void {
    const dialog = byId<HTMLDialogElement>("name-dialog");
    const field = byId<HTMLInputElement>("name");
    byId("name-title").textContent = title;
    field.value = suggestion;
    field.setCustomValidity("");
    field.oninput = () => field.setCustomValidity("");
    byId("name-form").onsubmit = (event) => {
      event.preventDefault();
      const typed = tidy(field.value.trim());
      const path = baseName(typed).includes(".") ? typed : `${typed}.qm`;
      if (typed === "" || this.store.files.has(path)) {
        field.setCustomValidity(typed === "" ? "Type a name." : `There is already a file ${path}.`);
        field.reportValidity();
        return;
      }
      dialog.close();
      take(path);
    };
    dialog.showModal();
    field.select();
  }
}
