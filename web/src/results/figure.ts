// One figure on the page, with its downloads and, after an animation, its player.

import { toBase64 } from "../bytes.ts";
import { button, download, element } from "../dom.ts";
import type { Bytes, Frame, Picture } from "../engine/protocol.ts";
import { Film } from "./film.ts";

const MEDIA_TYPES = { png: "image/png", svg: "image/svg+xml" };

/** That of the command's PNG files. */
const DOWNLOAD_DENSITY = 2;

/** A frame that takes longer to show holds up the page. */
const CROWDED_MS = 40;

/** A picture that the element already shows stays until this one is ready. */
async function load(image: HTMLImageElement, { data, format }: Picture): Promise<void> {
  image.src = `data:${MEDIA_TYPES[format.kind]};base64,${toBase64(data)}`;
  await new Promise((done) => {
    image.onload = done;
    image.onerror = done;
  });
}

async function toPng(picture: Picture): Promise<BlobPart | null> {
  if (picture.format.kind === "png") return picture.data;
  const image = element("img");
  await load(image, picture);
  const canvas = element("canvas");
  canvas.width = DOWNLOAD_DENSITY * image.naturalWidth;
  canvas.height = DOWNLOAD_DENSITY * image.naturalHeight;
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((take) => canvas.toBlob(take));
}

export class FigureCard {
  readonly node: HTMLElement;
  film = new Film();
  private readonly frame = element("div", { class: "picture" });
  private readonly scrubber = element("input", { type: "range", min: "1", step: "1" });
  private readonly counter = element("span", { class: "counter" });
  private readonly playButton = button("Replay", () => this.toggleReplay());
  private readonly player = element("span", { class: "player" }, this.playButton, this.scrubber, this.counter);
  private readonly svgButton: HTMLButtonElement;
  private shown: Picture | undefined;
  private wanted: Picture | undefined;
  private isDecoding = false;
  /** The figure as the run left it. */
  private final: Picture | undefined;
  private vector: Bytes | undefined;
  private replay: number | undefined;

  constructor(
    readonly number: number,
    scriptName: () => string,
  ) {
    const save = async (kind: "png" | "svg"): Promise<void> => {
      const file = kind === "png" ? this.wanted && (await toPng(this.wanted)) : this.svg;
      if (file) download(`${scriptName()}-${number}.${kind}`, file, MEDIA_TYPES[kind]);
    };
    this.svgButton = button("SVG", () => void save("svg"), `Download figure ${number} as SVG`);
    const pngButton = button("PNG", () => void save("png"), `Download figure ${number} as PNG`);
    const title = element("span", { class: "title" }, `Figure ${number}`);
    const caption = element("figcaption", {}, title, this.player, pngButton, this.svgButton);
    this.node = element("figure", {}, this.frame, caption);
    this.player.hidden = true;
    this.scrubber.setAttribute("aria-label", `Frame of figure ${number}`);
    this.scrubber.addEventListener("input", () => {
      this.pause();
      this.seek(this.scrubber.valueAsNumber - 1);
    });
  }

  /** A new run draws here, so the last one's film is over. */
  restart(): void {
    this.pause();
    this.film = new Film();
    this.final = undefined;
    this.vector = undefined;
  }

  addFrame(frame: Frame): void {
    this.pause();
    this.film.add(frame);
    this.seek(this.film.frames.length - 1);
  }

  finish(picture: Picture): void {
    this.final = picture;
    this.player.hidden = this.film.frames.length < 2;
    this.show(picture);
  }

  setVector(data: Bytes): void {
    this.vector = data;
    this.svgButton.disabled = !this.svg;
  }

  remove(): void {
    this.pause();
    this.node.remove();
  }

  private get svg(): Bytes | undefined {
    if (this.wanted?.format.kind === "svg") return this.wanted.data;
    return this.wanted === this.final ? this.vector : undefined;
  }

  private seek(position: number): void {
    const { frames, stride } = this.film;
    const frame = frames[position];
    const last = frames.at(-1);
    if (!frame || !last) return;
    if (frames.length > 1) this.player.hidden = false;
    this.scrubber.max = String(frames.length);
    this.scrubber.valueAsNumber = position + 1;
    this.counter.textContent = `${frame.index + 1}/${last.index + 1}${stride > 1 ? `, 1 in ${stride} kept` : ""}`;
    this.show(frame === last ? (this.final ?? frame) : frame);
  }

  private toggleReplay(): void {
    if (this.replay !== undefined) {
      this.pause();
      return;
    }
    const { frames } = this.film;
    let position = this.scrubber.valueAsNumber < frames.length ? this.scrubber.valueAsNumber - 1 : 0;
    const start = performance.now() - 1000 * (frames[position]?.seconds ?? 0);
    const step = (): void => {
      const seconds = (performance.now() - start) / 1000;
      while ((frames[position + 1]?.seconds ?? Infinity) <= seconds) position++;
      this.seek(position);
      if (position + 1 < frames.length) this.replay = requestAnimationFrame(step);
      else this.pause();
    };
    this.playButton.textContent = "Pause";
    step();
  }

  private pause(): void {
    if (this.replay !== undefined) cancelAnimationFrame(this.replay);
    this.replay = undefined;
    this.playButton.textContent = "Replay";
  }

  private show(picture: Picture): void {
    this.wanted = picture;
    this.svgButton.disabled = !this.svg;
    if (!this.isDecoding) void this.decode();
  }

  /** The old picture stays until the new one can be painted, and those that came meanwhile are passed over. */
  private async decode(): Promise<void> {
    this.isDecoding = true;
    while (this.wanted && this.wanted !== this.shown) {
      const picture = this.wanted;
      const start = performance.now();
      const image = this.frame.querySelector("img") ?? element("img", { alt: `Figure ${this.number}` });
      await load(image, picture);
      const density = picture.format.kind === "png" ? picture.format.density : 1;
      this.node.style.setProperty("--width", `${image.naturalWidth / density}px`);
      this.node.style.setProperty("--aspect", String(image.naturalWidth / image.naturalHeight));
      if (!image.isConnected) this.frame.append(image);
      this.shown = picture;
      // The browser draws an SVG on the page's thread, so a film of crowded ones must leave it time for the visitor.
      await new Promise((turn) => setTimeout(turn));
      const spent = performance.now() - start;
      const isCrowdedFrame = "index" in picture && spent > CROWDED_MS;
      if (isCrowdedFrame) await new Promise((rested) => setTimeout(rested, Math.min(spent, 500)));
    }
    this.isDecoding = false;
  }
}
