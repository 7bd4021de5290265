//! Places in a file, and excerpts with them underlined.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use tyeq::Error;

/// The bytes of a long line that are shown on either side of a place, and of the place itself.
const MARGIN: usize = 80;

/// A line of text in which nothing can steer a terminal, or turn what follows it round.
pub fn inert(text: &str) -> String {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_active(c) { '\u{FFFD}' } else { c }).collect()
}

pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
    line_starts: OnceCell<Vec<usize>>,
    /// The last offset asked for, with its column, so that a long line is not counted again.
    last: Cell<(usize, usize)>,
}

impl<'a> Source<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Source<'a> {
        Source { name, text, line_starts: OnceCell::new(), last: Cell::new((0, 1)) }
    }

    /// The line of an offset, from 1, and the line's bytes without its ending.
    fn line(&self, offset: usize) -> (usize, Range<usize>) {
        let bytes = self.text.as_bytes();
        let starts = self.line_starts.get_or_init(|| {
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            [0].into_iter().chain(ends.map(|at| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let whole = &self.text[starts[line - 1]..starts.get(line).copied().unwrap_or(bytes.len())];
        (
            line,
            starts[line - 1]
                ..offset.max(starts[line - 1] + whole.trim_end_matches(['\n', '\r']).len()),
        )
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let (line, bytes) = self.line(offset);
        let (from, column) = Some(self.last.get())
            .filter(|last| (bytes.start..=offset).contains(&last.0))
            .unwrap_or((bytes.start, 1));
        self.last.set((offset, column + self.text[from..offset].chars().count()));
        (line, self.last.get().1)
    }

    fn boundary(&self, offset: usize) -> usize {
        (0..=offset).rev().find(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }

    /// The lines of some places, with each underlined and labelled.
    pub fn excerpt(&self, places: &[(Range<usize>, String)]) -> String {
        let mut places: Vec<_> = places.iter().collect();
        places.sort_by_key(|(span, _)| span.start);
        // Each window is a line number, the bytes shown, and the places in them.
        let mut windows: Vec<(usize, Range<usize>, Vec<_>)> = Vec::new();
        for (span, label) in places {
            let (line, bytes) = self.line(span.start);
            let end = self.boundary(span.end.min(bytes.end).min(span.start + MARGIN));
            let shown = self.boundary(bytes.start.max(span.start.saturating_sub(MARGIN)))
                ..self.boundary(bytes.end.min(end + MARGIN));
            match windows
                .last_mut()
                .filter(|window| window.0 == line && end <= window.1.start + 4 * MARGIN)
            {
                Some(window) => window.1.end = window.1.end.max(shown.end),
                None => windows.push((line, shown, Vec::new())),
            }
            windows
                .last_mut()
                .into_iter()
                .for_each(|window| window.2.push((span.start..end, label)));
        }
        let snippets = windows.into_iter().map(|(line, shown, places)| {
            let annotations = places.into_iter().map(|(span, label)| {
                let underline =
                    AnnotationKind::Primary.span(span.start - shown.start..span.end - shown.start);
                underline.label(Some(label.as_str()).filter(|label| !label.is_empty()))
            });
            Snippet::source(&self.text[shown.clone()]).line_start(line).annotations(annotations)
        });
        let group = Group::with_level(Level::ERROR).elements(snippets);
        let rendered = Renderer::plain().term_width(6 * MARGIN).render(&[group]);
        // All the windows are of one file, so the line that would name the next one's is left out.
        rendered
            .lines()
            .filter(|line| line.trim() != ":::")
            .map(|line| inert(line) + "\n")
            .collect()
    }

    /// The report for a fault in the file.
    pub fn error(&self, error: &Error) -> String {
        let Some(first) = error.spans().first() else {
            return format!("{}: error: {error}\n", self.name);
        };
        let (line, column) = self.position(first.start);
        let related = if error.tags().len() > 1 { "the other equation" } else { "opened here" };
        let labels = std::iter::once("").chain(std::iter::repeat(related)).map(String::from);
        let places: Vec<_> = error.spans().iter().cloned().zip(labels).collect();
        format!("{}:{line}:{column}: error: {error}\n{}", self.name, self.excerpt(&places))
    }
}
