//! The size-against-speed chart.

use std::cmp::Ordering;
use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::codecs::Peer;
use crate::measure::{Column, Figures, mean};

const FONT: &str = "sans-serif";
const OURS: RGBColor = RGBColor(0xc2, 0x41, 0x0c);
const THEIRS: RGBColor = RGBColor(0x33, 0x41, 0x55);
const GRID: RGBColor = RGBColor(0xe2, 0xe8, 0xf0);

/// Text has no measured size in an SVG. These are generous for the labels' font.
const LETTER_WIDTH: i32 = 8;
const LINE_HEIGHT: i32 = 16;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub fn draw(path: &Path, peers: &[Peer], columns: &[Column]) -> Result<()> {
    let page = SVGBackend::new(path, (1040, 560)).into_drawing_area();
    page.fill(&WHITE)?;
    let corpora: Vec<_> = columns.iter().map(|column| &*column.corpus).collect();
    let subtitle = format!("Geometric means over {}", corpora.join(", "));
    let panels = page.titled("Each file alone, on one thread", (FONT, 22))?;
    let (left, right) = panels.titled(&subtitle, (FONT, 16))?.split_horizontally(520);
    let points = |speed: fn(Figures) -> f64| -> Vec<_> {
        let point = |index| (mean(columns, index, speed), mean(columns, index, |f| f.ratio));
        (0..peers.len()).map(point).collect()
    };
    draw_panel(&page, &left, "Encoding", peers, &points(|f| f.encode))?;
    draw_panel(&page, &right, "Decoding", peers, &points(|f| f.decode))?;
    Ok(page.present()?)
}

fn draw_panel(
    page: &Area,
    panel: &Area,
    way: &str,
    peers: &[Peer],
    points: &[(f64, f64)],
) -> Result<()> {
    // The axis is labelled at powers of ten, so it must span a few.
    let slowest = points.iter().map(|point| point.0).fold(0.1, f64::min);
    let fastest = points.iter().map(|point| point.0).fold(5.0, f64::max);
    let worst = points.iter().map(|point| point.1).fold(1.0, f64::min);
    let best = points.iter().map(|point| point.1).fold(1.0, f64::max);
    let room = (fastest / slowest).powf(0.2);
    let speeds = (slowest / room.sqrt()..fastest * room).log_scale();
    let mut chart = ChartBuilder::on(panel)
        .margin(14)
        .x_label_area_size(46)
        .y_label_area_size(50)
        .build_cartesian_2d(speeds, worst..best * 1.1)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .x_labels(6)
        .x_label_formatter(&|speed| format!("{}×", *speed as f32))
        .x_desc(format!("{way} speed over {} (log scale)", Peer::BASELINE.label()))
        .y_desc("Original size over compressed size")
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .draw()?;
    let dots: Vec<_> = points.iter().map(|point| chart.backend_coord(point)).collect();
    let mut taken: Vec<_> = dots.iter().map(|&(x, y)| Label { x: x - 4, y, width: 8 }).collect();
    for (peer, &dot) in peers.iter().zip(&dots) {
        let colour = if matches!(peer, Peer::Hcz | Peer::HczBest) { OURS } else { THEIRS };
        let label = Label::beside(dot, peer.label(), &taken);
        page.draw(&Circle::new(dot, 4, colour.filled()))?;
        let style = (FONT, 16).into_font().color(&colour);
        // The width is a guess, so the text hangs from the side of its box that faces the dot.
        let x = dot.0.clamp(label.x, label.x + label.width);
        let side = match x.cmp(&dot.0) {
            Ordering::Less => HPos::Right,
            Ordering::Equal => HPos::Center,
            Ordering::Greater => HPos::Left,
        };
        let style = style.pos(Pos::new(side, VPos::Center));
        page.draw(&Text::new(peer.label(), (x, label.y), style))?;
        taken.push(label);
    }
    Ok(())
}

/// The box of one line of text: its left edge, its middle height and its width.
#[derive(Clone, Copy)]
struct Label {
    x: i32,
    y: i32,
    width: i32,
}

impl Label {
    /// Right of the dot if there is room, else left of it, above it or below it.
    fn beside((x, y): (i32, i32), text: &str, taken: &[Self]) -> Self {
        let width = LETTER_WIDTH * text.len() as i32;
        let places = [
            (x + 8, y),
            (x - width - 8, y),
            (x - width / 2, y - LINE_HEIGHT),
            (x - width / 2, y + LINE_HEIGHT),
        ];
        let places = places.map(|(x, y)| Self { x, y, width });
        let is_free = |place: &Self| !taken.iter().any(|other| place.overlaps(*other));
        places.into_iter().find(is_free).unwrap_or(places[0])
    }

    fn overlaps(self, other: Self) -> bool {
        (self.y - other.y).abs() < LINE_HEIGHT - 2
            && self.x < other.x + other.width
            && other.x < self.x + self.width
    }
}
