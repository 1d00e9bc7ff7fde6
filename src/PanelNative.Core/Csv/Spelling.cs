using System.Text;

namespace PanelNative.Csv;

/// <summary>Texts that look the same, and are stored differently.</summary>
internal static class Spelling
{
    /// <summary>For each accent, pairs of a letter and that letter with it. The runtime has no such table without ICU.</summary>
    private static readonly Dictionary<char, string> Accented = new()
    {
        ['\u0300'] = "AÀEÈIÌOÒUÙaàeèiìoòuù",
        ['\u0301'] = "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzź",
        ['\u0302'] = "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ",
        ['\u0303'] = "AÃNÑOÕaãnñoõIĨiĩUŨuũ",
        ['\u0304'] = "AĀaāEĒeēIĪiīOŌoōUŪuū",
        ['\u0306'] = "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭИЙий",
        ['\u0307'] = "CĊcċEĖeėGĠgġIİZŻzż",
        ['\u0308'] = "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸЕЁІЇеёії",
        ['\u030A'] = "AÅaåUŮuů",
        ['\u030B'] = "OŐoőUŰuű",
        ['\u030C'] = "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž",
        ['\u0326'] = "SȘsșTȚtț",
        ['\u0327'] = "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ",
        ['\u0328'] = "AĄaąEĘeęIĮiįUŲuų",
    };

    /// <summary>With each accent joined to its letter. macOS stores them apart.</summary>
    public static string Composed(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange('\u0300', '\u0328'))
        {
            return text;
        }

        var joined = new StringBuilder();
        foreach (char c in text)
        {
            string pairs = joined.Length == 0 ? "" : Accented.GetValueOrDefault(c, "");
            int place = pairs == "" ? -1 : pairs.IndexOf(joined[^1], StringComparison.Ordinal);
            if (place % 2 == 0)
            {
                joined[^1] = pairs[place + 1];
            }
            else
            {
                joined.Append(c);
            }
        }

        return joined.ToString();
    }

    /// <summary>Two labels that differ only in case, spaces, a last full stop or the width of their letters.</summary>
    public static string[]? Alike(string[] labels) =>
        labels.GroupBy(Folded).FirstOrDefault(group => group.Count() > 1)?.Take(2).ToArray();

    /// <summary>A full-width letter, digit or sign as the usual one.</summary>
    public static char Narrow(char c) => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c;

    private static string Folded(string label) => CsvHeader.Loose(string.Concat(label.Select(Narrow))).TrimEnd('.');
}
