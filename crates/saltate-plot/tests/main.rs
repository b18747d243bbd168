//! Pictures are read back: the labels and lines of an SVG, and the pixels of a PNG.

use saltate_plot::{BinnedArray, Dimension, Figure, Marks, Quantity, Role};

fn along(name: &str, len: usize, role: Role) -> Dimension {
    Dimension { quantity: Quantity::named(name), len, role }
}

fn time(len: usize) -> Dimension {
    along("time", len, Role::Time(Marks::Even { first: 0.0, step: 1.0 }))
}

fn frequency(len: usize) -> Dimension {
    along("frequency", len, Role::Frequency(Marks::Even { first: 0.0, step: 10.0 }))
}

fn items(len: usize) -> Dimension {
    along("item", len, Role::Items(Vec::new()))
}

fn swept(name: &str, values: &[f64]) -> Dimension {
    along(name, values.len(), Role::Swept(values.to_vec()))
}

fn figure(dimensions: Vec<Dimension>, value: impl Fn(usize) -> f64) -> Figure {
    let mut array = BinnedArray::new(Quantity::named("v"), dimensions);
    array.add(0, &(0..array.size()).map(value).collect::<Vec<_>>());
    Figure::new("title", &[array])
}

/// Also checks that the SVG is well formed.
fn labels(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_labels(figure: &Figure, wanted: &[&str]) {
    let labels = labels(&figure.svg());
    for label in wanted {
        assert!(labels.iter().any(|own| own == label), "no `{label}` in {labels:?}");
    }
}

#[test]
fn labels_stay_text() {
    let title = "τ <b> & \"q\" 'r' --> ]]> &amp;";
    let names = vec!["</text><script>".into(), "a\u{1}\nb\u{ffff}".into()];
    let array = BinnedArray::new(Quantity::named("v"), vec![time(2), along("node", 2, Role::Items(names))]);
    assert_labels(&Figure::new(title, &[array]), &[title, "</text><script>", "a\u{fffd} b\u{fffd}"]);
}

#[test]
fn a_million_rows_keep_their_one_spike_in_a_small_file() {
    let figure = figure(vec![time(1_000_000)], |row| if row == 654_321 { 800.0 } else { (row % 2) as f64 });
    assert_labels(&figure, &["800", "600000"]);
    assert!(figure.svg().len() < 100_000);
}

#[test]
fn pieces_in_any_order_give_the_same_picture() {
    let dimensions = vec![along("trial", 2, Role::Repeats), time(50), items(3)];
    let values: Vec<f64> = (0..300).map(|at| f64::from(at * at % 17)).collect();
    let mut array = BinnedArray::new(Quantity::named("v"), dimensions.clone());
    for (piece, values) in values.chunks(7).enumerate().rev() {
        array.add(7 * piece, values);
    }
    assert_eq!(Figure::new("title", &[array]).svg(), figure(dimensions, |at| values[at]).svg());
}

#[test]
fn every_picture_takes_awkward_values() {
    let a = || swept("a", &[1.0, 2.0, 3.0]);
    let b = || swept("b", &[0.0, 0.0]);
    let shapes = [
        vec![],
        vec![time(0)],
        vec![time(1)],
        vec![time(1), items(9)],
        vec![time(5), items(2), items(5)],
        vec![time(3), frequency(4)],
        vec![frequency(5), items(9)],
        vec![items(4)],
        vec![items(2), items(3), items(3)],
        vec![swept("a", &[1.0])],
        vec![b(), time(4)],
        vec![a(), frequency(3)],
        vec![a(), b(), frequency(3)],
        vec![a(), b(), a(), b(), time(2)],
    ];
    let fills: [&[f64]; 6] = [
        &[f64::NAN],
        &[0.0],
        &[-7.0],
        &[f64::MAX, f64::MIN],
        &[5e-324, 0.0],
        &[1.0, f64::INFINITY, 2.0, f64::NAN],
    ];
    for (shape, fill) in shapes.iter().flat_map(|shape| fills.map(|fill| (shape, fill))) {
        let svg = figure(shape.clone(), |at| fill[at % fill.len()]).svg();
        assert!(
            labels(&svg).iter().all(|label| !label.contains("NaN") && !label.contains("inf")),
            "{fill:?}"
        );
        assert!(svg.lines().all(|line| line.starts_with("<image") || !line.contains("NaN")), "{fill:?}");
    }
}

#[test]
fn axes_follow_the_values() {
    let decades = swept("a", &[0.001, 0.01, 0.1, 1.0, 10.0]);
    assert_labels(&figure(vec![decades.clone()], |at| at as f64), &["0.001", "0.01", "10"]);
    assert_labels(&figure(vec![decades, swept("b", &[1.0, 1.5, 7.25])], |at| at as f64), &["0.01", "7.25"]);
    assert_labels(&figure(vec![frequency(9)], |at| 10f64.powi(-(at as i32))), &["1e−6", "80"]);
    let failing =
        figure(vec![swept("a", &[0.0, 1.0, 2.0, 3.0, 4.0])], |at| [1.0, 2.0, 3.0, 1e50, f64::NAN][at]);
    assert_eq!(failing.svg().matches("<circle").count(), 3);
    assert_labels(&failing, &["2.5", "some failed; some off the scale"]);
}

#[test]
fn a_map_has_its_first_axis_across_and_its_second_upwards() {
    let png =
        figure(vec![swept("a", &[0.0, 1.0]), swept("b", &[0.0, 1.0])], |at| [0.0, 1.0, f64::NAN, 0.0][at])
            .png();
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let at = |x: usize, y: usize| &pixels[3 * (y * width + x)..][..3];
    let lowest = [66, 6, 86];
    let highest = [252, 232, 38];
    let missing = [170, 170, 170];
    assert_eq!([at(500, 300), at(1300, 300)], [highest, lowest]);
    assert_eq!([at(500, 700), at(1300, 700)], [lowest, missing]);
}
