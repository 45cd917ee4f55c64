//! A reader and a time estimate that share neither code nor method with the product's.

#[derive(Debug, Clone, Copy, Default)]
pub struct Motion {
    pub from: [f64; 3],
    pub to: [f64; 3],
    pub e: f64,
    pub speed: f64,
    pub acceleration: f64,
    /// From 0 to 255.
    pub fan: u8,
    /// From 1; 0 before the first layer.
    pub layer: usize,
}

impl Motion {
    pub fn length(&self) -> f64 {
        (self.to[0] - self.from[0]).hypot(self.to[1] - self.from[1])
    }

    pub fn prints(&self) -> bool {
        self.e > 0.0 && self.length() > 0.0
    }
}

/// Up to the end sequence.
pub fn motions(text: &str) -> Vec<Motion> {
    let (mut last, mut motions) = (Motion::default(), Vec::new());
    for line in text.rsplit_once(";TYPE:Custom").unwrap().0.lines() {
        last.layer += usize::from(line == ";LAYER_CHANGE");
        match line.split_once(" S") {
            Some(("M204", rate)) => last.acceleration = rate.parse().unwrap(),
            Some(("M106", level)) => last.fan = level.parse().unwrap(),
            _ => last.fan *= u8::from(line != "M107"),
        }
        let Some(words) = line.strip_prefix("G1 ") else { continue };
        (last.from, last.e) = (last.to, 0.0);
        for (letter, number) in words.split(' ').map(|word| word.split_at(1)) {
            let number: f64 = number.parse().unwrap();
            match letter {
                "E" => last.e = number,
                "F" => last.speed = number / 60.0,
                axis => last.to["XYZ".find(axis).unwrap()] = number,
            }
        }
        motions.push(last);
    }
    motions
}

/// Cuts the path into short pieces and finds the speed at each cut, with 5 mm/s at a right angle.
pub fn seconds(motions: &[Motion]) -> f64 {
    let (mut seconds, mut limits, mut pieces, mut heading) = (0.0, vec![0.0], Vec::new(), None::<f64>);
    for motion in motions {
        let cut = limits.last_mut().unwrap();
        if motion.length() == 0.0 {
            seconds += (motion.e.abs() + (motion.to[2] - motion.from[2]).abs()) / motion.speed;
            *cut = 0.0;
            continue;
        }
        let now = (motion.to[1] - motion.from[1]).atan2(motion.to[0] - motion.from[0]);
        let half = ((now - heading.replace(now).unwrap_or(now)) / 2.0).cos().abs();
        *cut = motion.speed.min(*cut).min(5.0 * (0.4142 * half / (1.0 - half)).sqrt());
        let count = (motion.length() / 0.02).ceil() as usize + 1;
        pieces.extend(std::iter::repeat_n((motion.length() / count as f64, motion.acceleration), count));
        limits.extend(std::iter::repeat_n(motion.speed, count));
    }
    let reach = |speed: f64, (length, rate): (f64, f64)| (speed * speed + 2.0 * rate * length).sqrt();
    for (cut, &piece) in pieces.iter().enumerate() {
        limits[cut + 1] = reach(limits[cut], piece).min(limits[cut + 1]);
    }
    for (cut, &piece) in pieces.iter().enumerate().rev() {
        limits[cut] = reach(limits[cut + 1], piece).min(limits[cut]);
    }
    seconds
        + pieces
            .iter()
            .zip(limits.windows(2))
            .map(|((length, _), ends)| 2.0 * length / (ends[0] + ends[1]))
            .sum::<f64>()
}
