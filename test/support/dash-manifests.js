import { parse } from 'mpd-parser';
import { DashScanner } from '../../src/formats/dash/scanner.js';
import { fromBytes, readText } from './xml-pieces.js';

export const readDash = (text, options) => readText(DashScanner, text, options);
export const expand = (text) => fromBytes(readDash(text).bytes);

export const mpd = (body, attributes = 'mediaPresentationDuration="PT10S"') =>
  `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" ${attributes}>${body}</MPD>`;
export const adaptationSet = (body) => `<AdaptationSet mimeType="video/mp4">${body}</AdaptationSet>`;
export const period = (body, attributes = '') => `<Period ${attributes}>${adaptationSet(body)}</Period>`;
export const representation = (body = '', id = 'v') =>
  `<Representation id="${id}" bandwidth="800">${body}</Representation>`;

/** Rounding can make mpd-parser add a last segment of some femtoseconds, which starts where the Period ends. */
const isReal = ({ duration }) => Math.abs(duration) > 1e-9;

/** Every segment of every track, with its timing, as mpd-parser reads them. */
export function segmentsByMpdParser(text) {
  const { playlists = [], mediaGroups = {} } = parse(text, { manifestUri: 'https://cdn.example/v/a.mpd', NOW: 0 });
  const renditions = Object.values(mediaGroups).flatMap(Object.values).flatMap(Object.values);
  return [...playlists, ...renditions.flatMap((rendition) => rendition.playlists ?? [])].map(({ segments = [] }) =>
    segments.filter(isReal).map(({ resolvedUri, byterange, duration, presentationTime, timeline, map }) => ({
      url: resolvedUri,
      byterange,
      duration,
      presentationTime,
      timeline,
      init: map && [map.resolvedUri, map.byterange],
    })),
  );
}
