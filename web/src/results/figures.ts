// All figures. Those of the last run stay until the next has drawn its own.

import { byId } from "../dom.ts";
import type { Bytes, Finish, Frame, Picture, View } from "../engine/protocol.ts";
import { FigureCard } from "./figure.ts";
import { MOST_FILM_BYTES, MOST_FRAMES } from "./film.ts";

const MOST_FIGURES = 100;
const MOST_SVG_BYTES = 400_000;

/** The width of a plain figure, and how far the page enlarges one; `results.css` does the same. */
const PLAIN_WIDTH = 560;
const MOST_ZOOM = 1.75;

export class Figures {
  private readonly pane = byId("figures");
  private readonly cards = new Map<number, FigureCard>();
  /** Those that the present run has drawn in. */
  private readonly fresh = new Set<FigureCard>();
  /** Those from before the present workspace. */
  private readonly stale = new Set<FigureCard>();

  constructor(private readonly scriptName: () => string) {}

  /** What makes a figure sharp at the size that it gets. */
  get view(): Omit<View, "columns"> {
    const width = this.pane.parentElement?.clientWidth ?? PLAIN_WIDTH;
    const density = Math.min(4, devicePixelRatio * Math.min(MOST_ZOOM, width / PLAIN_WIDTH));
    return { density, mostFrames: MOST_FRAMES, mostSvgBytes: MOST_SVG_BYTES };
  }

  beginRun(): void {
    this.fresh.clear();
  }

  /** The workspace that the figures belong to is gone. */
  outdate(): void {
    for (const card of this.cards.values()) this.stale.add(card);
  }

  clear(): void {
    for (const card of this.cards.values()) this.remove(card);
  }

  addFrame(frame: Frame): void {
    this.card(frame.figure)?.addFrame(frame);
    for (;;) {
      const films = [...this.cards.values()].map(({ film }) => film).filter(({ frames }) => frames.length > 1);
      if (films.reduce((sum, film) => sum + film.bytes, 0) <= MOST_FILM_BYTES) return;
      films.reduce((a, b) => (a.bytes > b.bytes ? a : b)).thin();
    }
  }

  show(picture: Picture): void {
    this.card(picture.figure)?.finish(picture);
  }

  setVector(figure: number, data: Bytes): void {
    this.cards.get(figure)?.setVector(data);
  }

  /** Gives the count of figures for which there was no room. */
  endRun({ outcome, figures }: Pick<Finish, "outcome" | "figures">): number {
    for (const card of this.cards.values()) {
      // A script often closes the figure of its film at the end.
      const isClosed = !figures.includes(card.number) && !(this.fresh.has(card) && card.film.frames.length > 1);
      if (this.stale.has(card) ? outcome === "done" : isClosed && outcome !== "stopped") this.remove(card);
      card.node.classList.toggle("stale", this.stale.has(card));
    }
    return this.cards.size < MOST_FIGURES ? 0 : figures.filter((number) => !this.cards.has(number)).length;
  }

  private remove(card: FigureCard): void {
    card.remove();
    this.cards.delete(card.number);
    this.stale.delete(card);
  }

  private card(number: number): FigureCard | undefined {
    let card = this.cards.get(number);
    if (!card) {
      if (this.cards.size >= MOST_FIGURES) return undefined;
      card = new FigureCard(number, this.scriptName);
      const later = [...this.cards.keys()].filter((other) => other > number);
      this.pane.insertBefore(card.node, this.cards.get(Math.min(...later))?.node ?? null);
      this.cards.set(number, card);
    }
    if (!this.fresh.has(card)) card.restart();
    this.fresh.add(card);
    this.stale.delete(card);
    card.node.classList.remove("stale");
    return card;
  }
}
